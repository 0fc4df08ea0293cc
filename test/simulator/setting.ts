import type { Connector } from '../../src/config/schema/connector.js';
import type { Random } from '../support/random.js';
import { simConnector } from './parts.js';
import { type FaultRates, NO_FAULTS } from './process.js';

/** By then the replicas have usually begun. */
export const START_MS = 300;

/** What one seed runs. */
export interface Setting {
  readonly job: Connector;
  readonly replicas: number;
  readonly partitions: number;
  readonly hasRedis: boolean;
  readonly pageCapacity: number;
  /** With a clock far behind, old pages and stray uploads are swept at once. */
  readonly storageClockLag: number;
  readonly rates: FaultRates;
  /** How long faults go on. */
  readonly stormMs: number;
  readonly records: number;
  /** Scales the chance of each incident. */
  readonly incidentShare: number;
  /** Whether faults strike from the start, and not only once the replicas have begun. */
  readonly hasRoughStart: boolean;
  /** Whether the schedule ends with a replay and a bounded run that seals everything. */
  readonly goesToTheEnd: boolean;
  /** Whether dead attempts are left to run out, which takes many more steps than ending them. */
  readonly waitsForLeases: boolean;
}

const USUAL_RATES: FaultRates = {
  crash: 0.002,
  stall: 0.006,
  slow: 0.02,
  fail: 0.01,
  lostAnswer: 0.02,
  late: 0.02,
  shortUpload: 0.05,
};

/** Each schedule has only some kinds of fault, so that no kind always hides another. */
function pickRates(random: Random): FaultRates {
  const rates = { ...NO_FAULTS };
  for (const kind of Object.keys(rates) as (keyof FaultRates)[])
    rates[kind] = USUAL_RATES[kind] * random.pick([0, 0, 1, 1, 2]);
  return rates;
}

export function pickSetting(random: Random): Setting {
  const trigger = random.pick(['partition-time', 'partition-time', 'process-time', undefined] as const);
  const job = simConnector({
    parallelism: random.chance(0.15) ? 2 : 1,
    checkpoint: { interval: random.pick([50, 150, 400]) },
    watermark: { column: 'time', idleTimeout: random.chance(0.15) ? 1000 : undefined },
    rejects: { maxShare: 1 },
    replay: { keepReplaced: 0 },
    sink: {
      writeMode: random.chance(0.15) ? 'overwrite' : 'append',
      partitionCommit: trigger && { trigger, delay: random.pick([0, 500]) },
      compaction: random.chance(0.5)
        ? { fileSize: random.pick([8, 16, 1000]), maxAge: random.pick([200, 1000]) }
        : undefined,
    },
  });
  // Most holes show in a few steps, so most schedules are short.
  const size = random.chance(0.7) ? 0.5 : random.chance(0.9) ? 1 : 3;
  return {
    job,
    replicas: random.pick([1, 2, 2, 2, 3]),
    partitions: random.between(1, 3),
    hasRedis: random.chance(0.3),
    pageCapacity: random.pick([2, 4, 7, 7, 12, 1000]),
    storageClockLag: random.chance(0.8) ? 3_600_000 : 0,
    rates: pickRates(random),
    stormMs: START_MS + size * random.between(500, 1500),
    records: Math.ceil(size * random.between(4, 10)),
    incidentShare: Math.min(1, size),
    hasRoughStart: random.chance(0.25),
    goesToTheEnd: random.chance(0.15 * size),
    waitsForLeases: random.chance(0.03),
  };
}
