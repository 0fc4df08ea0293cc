import { Replica } from '../../src/replica/replica.js';
import { encodeEvent } from './events.js';
import { SimKafka } from './kafka.js';
import { partsFor, simConnector } from './parts.js';
import { type CallKind, SimProcess } from './process.js';
import { SimRedis } from './redis.js';
import { FileSystem } from './storage.js';
import { SeededSurroundings } from './surroundings.js';

/** Measured on a stock HDFS on loopback. Half of all small uploads take the longer time. */
const LATENCY_MS: Record<CallKind, readonly number[]> = {
  upload: [20, 420],
  rename: [5],
  read: [10],
  look: [5],
  kafka: [2],
  redis: [1],
};
const PRODUCE_EVERY_MS = 5000;
const SESSION_MS = 10_000;

export interface ScaleOptions {
  readonly replicas: number;
  readonly intervalMs: number;
  /** How many checkpoint intervals are measured, after one for the start. */
  readonly intervals: number;
}

export interface ScaleResult {
  /** Of the replica that committed least often. */
  readonly fewestCommits: number;
  /** From a barrier to its rows being in place. */
  readonly medianCommitMs: number;
  readonly longestCommitMs: number;
  /** The longest that any partition went without a commit. */
  readonly longestGapMs: number;
}

/** Many replicas on one ledger, one Kafka partition each, all started together so that their barriers fall together. */
export function runScale({ replicas, intervalMs, intervals }: ScaleOptions): Promise<ScaleResult> {
  const around = new SeededSurroundings(1);
  const { clock, random } = around;
  around.latency = (kind) => random.pick(LATENCY_MS[kind]);
  const kafka = new SimKafka(around, SESSION_MS);
  kafka.createTopic('events', replicas);
  const servers = { kafka, files: new FileSystem(() => clock.now), redis: new SimRedis(around), policies: [] };
  const job = simConnector({
    checkpoint: { interval: intervalMs },
    watermark: { column: 'time' },
    sink: { partitionCommit: { trigger: 'partition-time' } },
  });
  const start = clock.now;
  const commits = Array.from({ length: replicas }, (_, index) => {
    const replica = new Replica(partsFor(new SimProcess(around, `replica-${index}`), servers, job, 1));
    const own: { at: number; ms: number }[] = [];
    replica.activity.noteCheckpoint = (_, ms) => void own.push({ at: clock.now, ms });
    replica.run().catch((error) => clock.fail(error));
    return own;
  });
  const measure = async (): Promise<ScaleResult> => {
    for (let id = 0; clock.now - start < (intervals + 1.5) * intervalMs; await clock.sleep(PRODUCE_EVERY_MS)) {
      // An hour for each interval, so that seals take their share of the ledger.
      const hours = [Math.floor((clock.now - start) / intervalMs)];
      for (let partition = 0; partition < replicas; partition++)
        kafka.append(partition, [encodeEvent({ id: id++, quality: 'good', hours })]);
    }
    const measured = commits.map((own) => own.filter(({ at }) => at - start > intervalMs));
    const times = measured.flatMap((own) => own.map(({ ms }) => ms)).sort((a, b) => a - b);
    const gaps = commits.flatMap((own) => own.map(({ at }, index) => (own[index + 1]?.at ?? clock.now) - at));
    return {
      fewestCommits: Math.min(...measured.map((own) => own.length)),
      medianCommitMs: Math.round(times[times.length >> 1]),
      longestCommitMs: Math.round(times[times.length - 1]),
      longestGapMs: Math.round(Math.max(...gaps)),
    };
  };
  return clock.drive(measure());
}
