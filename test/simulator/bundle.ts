import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';

const ROOT = fileURLToPath(new URL('../..', import.meta.url));

/** One safety rule taken out of the source: `from` becomes `to` in a file below src/. */
export interface Mutation {
  readonly file: string;
  readonly from: string;
  readonly to: string;
}

/** Bundles the simulator with the product's source, which runs twice as fast as through a loader. Returns the file. */
export async function bundleSimulator(name: string, mutations: readonly Mutation[] = []): Promise<string> {
  const outfile = join(ROOT, '.cache/simulator', `${name}.mjs`);
  const unused = new Set(mutations);
  const mutate = async ({ path }: { path: string }) => {
    const ours = mutations.filter(({ file }) => path === join(ROOT, 'src', file));
    if (ours.length === 0) return undefined;
    let contents = await readFile(path, 'utf8');
    for (const mutation of ours) {
      if (contents.split(mutation.from).length === 2) unused.delete(mutation);
      contents = contents.replace(mutation.from, () => mutation.to);
    }
    return { contents, loader: 'ts' as const };
  };
  await build({
    entryPoints: [join(ROOT, 'test/simulator/schedule.ts')],
    outfile,
    bundle: true,
    format: 'esm',
    platform: 'node',
    packages: 'external',
    logLevel: 'silent',
    plugins: [{ name: 'mutate', setup: (plugin) => plugin.onLoad({ filter: /\.ts$/ }, mutate) }],
  });
  for (const { file, from } of unused) throw new Error(`src/${file} does not hold this exactly once: ${from}`);
  return outfile;
}
