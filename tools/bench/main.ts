// `npm run bench [-- MEASURE... FLAGS]`. docs/performance.md has the method.
import { formats, shapes, shuffled } from './backlogs.js';
import { calls, commits } from './commits.js';
import { latency } from './latency.js';
import { FLAGS_HELP, type Options, readOptions } from './options.js';
import { Stand } from './stand.js';
import { idle, steady } from './steady.js';
import { versusFlink } from './versus.js';

const MEASURES = new Map<string, [run: (stand: Stand, options: Options) => Promise<void>, help: string]>([
  ['flink', [versusFlink, 'Flink and this sink on the same jobs. This is the default']],
  ['formats', [formats, 'each output format, at the largest size']],
  ['shapes', [shapes, '1 to 1,000 Kafka partitions and tiny batches, at the smallest size']],
  ['shuffled', [shuffled, 'memory with 2,000 partitions open, at each size']],
  ['idle', [idle, 'the CPU of a replica with nothing to read']],
  ['latency', [latency, 'produce to visible, and watermark to _SUCCESS']],
  ['calls', [calls, 'NameNode calls for each checkpoint']],
  ['commits', [commits, 'commits a second with 1, 4 and 16 tasks']],
  ['steady', [steady, 'memory, handles, Redis keys and staging files over 30 minutes']],
]);

const HELP = `npm run bench -- [MEASURE...] [FLAGS]

${[...MEASURES].map(([name, [, help]]) => `  ${name.padEnd(18)}${help}`).join('\n')}

${FLAGS_HELP}`;

async function main(args: string[]): Promise<void> {
  if (args.includes('--help')) return console.log(HELP);
  const { measures, options } = readOptions(args);
  const unknown = measures.find((name) => !MEASURES.has(name));
  if (unknown !== undefined) throw new Error(`There is no measure "${unknown}".\n\n${HELP}`);
  if (process.platform !== 'linux') throw new Error('The benchmark reads /proc, so it needs Linux.');
  const stand = await Stand.open();
  try {
    for (const name of measures) await MEASURES.get(name)?.[0](stand, options);
  } finally {
    await stand.close();
  }
}

// The exit handlers end the servers and the jobs.
for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.on(signal, () => process.exit(1));

await main(process.argv.slice(2)).catch((error: Error) => {
  console.error(error.message);
  process.exit(1);
});
