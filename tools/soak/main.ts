// `npm run soak`: the long runs that CI has no time for.
import { availableParallelism } from 'node:os';
import { parseArgs } from 'node:util';
import { formatCount } from '../../src/observe/humanize.js';
import { bundleSimulator } from '../../test/simulator/bundle.js';
import { addTallies, describeFailures, runSeeds, type Tally } from '../../test/simulator/run-seeds.js';

const USAGE = `npm run soak -- [SCHEDULES] [--first SEED] [--threads N]   run simulated schedules; 20,000 by default
npm run soak -- --seed SEED          print every step of one schedule
npm run soak -- --chaos MINUTES      run replicas on real servers under faults; --seed picks them
npm run soak -- --replicas N         simulate N replicas on one ledger, with 60 s checkpoints
npm run soak -- --recovery           open ledgers of 1,000 and 100,000 entries on a real HDFS`;

const SEEDS_PER_TURN = 10_000;

function usage(): never {
  console.error(USAGE);
  process.exit(2);
}

function readArguments(): { schedules: number; flags: Record<string, number | undefined>; recovery: boolean } {
  const names = ['first', 'threads', 'seed', 'chaos', 'replicas'];
  const options = Object.fromEntries(names.map((name) => [name, { type: 'string' as const }]));
  const { values, positionals } = parseArgs({ options, strict: false });
  const numberOf = (text: unknown): number =>
    /^\d[\d,_]*$/.test(String(text)) ? Number(String(text).replace(/\D/g, '')) : usage();
  const { recovery, ...rest } = values;
  const flags = Object.entries(rest).map(([name, text]) => [name, names.includes(name) ? numberOf(text) : usage()]);
  return {
    schedules: numberOf(positionals[0] ?? 20_000),
    flags: Object.fromEntries(flags),
    recovery: recovery === true,
  };
}

async function simulate(count: number, first: number, threads: number): Promise<boolean> {
  const bundle = await bundleSimulator('soak');
  const turn = Math.min(SEEDS_PER_TURN, Math.ceil(count / threads));
  const tallies: Tally[] = [];
  let next = first;
  const work = async (): Promise<void> => {
    while (next < first + count) {
      const range = { first: next, count: Math.min(turn, first + count - next) };
      next += turn;
      const tally = await runSeeds(bundle, range);
      tallies.push(tally);
      console.log(describeFailures(tally) || `Seeds ${range.first} to ${range.first + range.count - 1} pass`);
    }
  };
  await Promise.all(Array.from({ length: threads }, work));
  const { schedules, steps, counts, failures } = addTallies(tallies);
  for (const [name, times] of [...counts].sort()) console.log(`${formatCount(times).padStart(12)}  ${name}`);
  console.log(`${formatCount(schedules)} schedules, ${formatCount(steps)} steps, ${failures.length} failed`);
  return failures.length === 0;
}

async function trace(seed: number): Promise<boolean> {
  const { runSchedule } = await import('../../test/simulator/schedule.js');
  const { failure } = await runSchedule(seed, { trace: console.log });
  console.log(failure ?? 'It passes');
  return !failure;
}

async function main(): Promise<boolean> {
  const { schedules, flags, recovery } = readArguments();
  if (recovery) {
    console.table(await (await import('./recovery.js')).recoverOnHdfs([1000, 100_000]));
  } else if (flags.chaos !== undefined) {
    const { runChaos } = await import('../../test/chaos/run.js');
    console.log(await runChaos({ minutes: flags.chaos, seed: flags.seed ?? 1 }));
  } else if (flags.replicas !== undefined) {
    const { runScale } = await import('../../test/simulator/scale.js');
    console.log(await runScale({ replicas: flags.replicas, intervalMs: 60_000, intervals: 5 }));
  } else {
    return flags.seed === undefined
      ? simulate(schedules, flags.first ?? 1, flags.threads ?? availableParallelism())
      : trace(flags.seed);
  }
  return true;
}

process.exit((await main()) ? 0 : 1);
