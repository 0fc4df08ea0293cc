import { pathToFileURL } from 'node:url';
import { Worker } from 'node:worker_threads';

export interface Tally {
  schedules: number;
  steps: number;
  /** How often each fault, incident and kind of entry came up. */
  readonly counts: Map<string, number>;
  readonly failures: { seed: number; message: string }[];
}

export interface SeedRange {
  readonly first: number;
  readonly count: number;
  /** It ends early after this many failures. */
  readonly maxFailures?: number;
  readonly focus?: readonly string[];
}

// Stack traces of the injected errors would take a third of the time.
const THREAD = `
  const { parentPort, workerData: { url, first, count, maxFailures, focus } } = require('node:worker_threads');
  Error.stackTraceLimit = 0;
  import(url).then(async ({ runSchedule }) => {
    const tally = { schedules: 0, steps: 0, counts: new Map(), failures: [] };
    for (let seed = first; seed < first + count && tally.failures.length < maxFailures; seed++) {
      const { steps, counts, failure } = await runSchedule(seed, { focus });
      tally.schedules++;
      tally.steps += steps;
      for (const [name, times] of counts) tally.counts.set(name, (tally.counts.get(name) ?? 0) + times);
      if (failure) tally.failures.push({ seed, message: failure.message });
    }
    parentPort.postMessage(tally);
  });`;

/** Runs schedules of a bundle on a thread. */
export function runSeeds(bundle: string, { first, count, maxFailures = 10, focus }: SeedRange): Promise<Tally> {
  const workerData = { url: pathToFileURL(bundle).href, first, count, maxFailures, focus };
  const resourceLimits = { maxYoungGenerationSizeMb: 96 };
  const worker = new Worker(THREAD, { eval: true, execArgv: [], workerData, resourceLimits });
  return new Promise<Tally>((resolve, reject) => worker.once('message', resolve).once('error', reject)).finally(() =>
    worker.terminate(),
  );
}

export function addTallies(tallies: readonly Tally[]): Tally {
  const sum: Tally = { schedules: 0, steps: 0, counts: new Map(), failures: [] };
  for (const { schedules, steps, counts, failures } of tallies) {
    sum.schedules += schedules;
    sum.steps += steps;
    sum.failures.push(...failures);
    for (const [name, times] of counts) sum.counts.set(name, (sum.counts.get(name) ?? 0) + times);
  }
  return sum;
}

export function describeFailures({ failures }: Tally): string {
  return failures
    .map(({ seed, message }) => `${message}\n  To see its steps: npm run soak -- --seed ${seed}`)
    .join('\n');
}
