import { Worker } from 'node:worker_threads';

/** Rows live in typed arrays, so a small young generation costs no time and saves memory. */
const YOUNG_GENERATION_MB = 12;

/** Starts a module of this folder on a thread. */
export function spawnThread(module: string, workerData: unknown): Worker {
  const options = { workerData, resourceLimits: { maxYoungGenerationSizeMb: YOUNG_GENERATION_MB } };
  if (!import.meta.url.endsWith('.ts')) return new Worker(new URL(`./${module}.js`, import.meta.url), options);
  // Run from source, a thread has to register the TypeScript loader again; Node does not pass it on.
  const [loader, entry] = [import.meta.resolve('tsx/esm/api'), new URL(`./${module}.ts`, import.meta.url).href];
  const code = `import(${JSON.stringify(loader)}).then((tsx) => (tsx.register(), import(${JSON.stringify(entry)})))`;
  return new Worker(code, { ...options, eval: true, execArgv: [] });
}
