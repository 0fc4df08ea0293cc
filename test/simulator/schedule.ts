import type { State } from '../../src/commit/core/state.js';
import { check } from './books.js';
import { bucketOf, rowsOfFile } from './events.js';
import { Incidents, LAST_HOUR } from './incidents.js';
import { Operator } from './operator.js';
import { NO_FAULTS } from './process.js';
import { pickSetting, START_MS } from './setting.js';
import { SeededSurroundings } from './surroundings.js';
import { World } from './world.js';

const PATIENCE_MS = 180_000;
/** Past every lease and grace time. */
const LONG_NIGHT_MS = 3_600_000;

/** A storm of faults, then calm, in which everything must be put right. */
class Schedule {
  private readonly operator: Operator;
  private readonly incidents: Incidents;

  constructor(
    private readonly world: World,
    private readonly focus: readonly string[],
  ) {
    this.operator = new Operator(world);
    this.incidents = new Incidents(world, this.operator);
    world.onExcused = (code) => {
      if (!code.endsWith('UNAVAILABLE') && code !== 'JOB_SUPERSEDED') void this.operator.skip();
    };
  }

  async run(): Promise<void> {
    await this.storm();
    await this.calm();
    if (!this.world.setting.goesToTheEnd) return;
    await this.repair();
    await this.finish();
  }

  private async storm(): Promise<void> {
    const { world } = this;
    const { around, setting } = world;
    const { clock, random } = around;
    clock.after(setting.hasRoughStart ? 0 : START_MS, () => {
      around.rates = setting.rates;
    });
    for (let slot = 0; slot < setting.replicas; slot++) clock.after(random.below(100), () => world.keepReplica(slot));
    for (let record = 0; record < setting.records; record++) {
      const share = random.next();
      clock.after(Math.floor(share * setting.stormMs), () => world.produce(Math.floor(share * (LAST_HOUR + 1))));
    }
    for (const [name, [share, happen]] of Object.entries(this.incidents.all)) {
      for (
        let times =
          this.focus.includes(name) || random.chance(share * setting.incidentShare) ? random.between(1, 3) : 0;
        times > 0;
        times--
      ) {
        clock.after(random.between(START_MS, Math.floor(setting.stormMs)), () => {
          around.note(`incident: ${name}`);
          happen();
        });
      }
    }
    await clock.sleep(setting.stormMs + 1);
  }

  /** The replicas must recover by themselves, with an operator's skip where one is asked for. */
  private async calm(): Promise<void> {
    const { world, operator, incidents } = this;
    const { around, kafka, oracle, job } = world;
    around.rates = NO_FAULTS;
    around.note('calm');
    if (world.redis) world.redis.isDown = false;
    world.produceEverywhere(LAST_HOUR + 1);
    const isCommitted = () =>
      kafka.partitions.every(
        ({ log }, partition) => oracle.books.offsets.get(kafka.streamOf(partition)) === log.length,
      ) && oracle.books.job === (job.sink.writeMode === 'overwrite' ? job.sink.jobNumber : 0);
    await this.until('every record is committed', () => isCommitted() && operator.busy.size === 0);
    if (incidents.isHarmed) await this.skipAll();
    const isDone = ([name, { pieces }]: [string, { pieces: readonly unknown[] }]) =>
      name === bucketOf(LAST_HOUR + 1) && pieces.length === 0;
    await this.until('due buckets are sealed and pieces published', () =>
      [...(this.freshState()?.buckets ?? [['', { pieces: [] }]])].every(isDone),
    );
  }

  /** A replay with the right job file leaves only rejects that nothing can land, and restores deleted files. */
  private async repair(): Promise<void> {
    const { world, operator, incidents } = this;
    const { books } = world.oracle;
    if (incidents.hasKafkaForgotten) return;
    if (this.freshState()?.replays.size !== 0) await operator.cancel();
    for (const onlyRejects of [false, true]) {
      let isOver = false;
      const replayed = operator.replay({ version: 2, folders: [], onlyRejects }).finally(() => {
        isOver = true;
      });
      await this.until('the replay has ended', () => isOver);
      const close = await replayed;
      check(close?.outcome === 'done', 9, () => `a replay in calm did not end well: ${JSON.stringify(close)}`);
    }
    for (const { path, bucket, rows, isLost } of books.files.values()) {
      check(!isLost, 9, () => `${path} is still lost after a replay`);
      const isRight =
        bucket === undefined
          ? rows.every((row) => books.events.get(Number(row.split(' ')[1]))?.quality === 'bad')
          : rowsOfFile(world.files.bytesOf(path) as Buffer).every(({ version }) => version === 2);
      check(isRight, 9, () => `${path} still holds what the faulty job file wrote`);
    }
  }

  /** After a bounded run that seals everything, nothing may be left open or staged. */
  private async finish(): Promise<void> {
    const { world } = this;
    const { around, oracle, files } = world;
    world.wantedReplicas = 0;
    if (this.freshState()?.replays.size !== 0) await this.operator.cancel();
    for (const { owner, replica } of world.running) owner.wake(() => replica.stop());
    await this.until('the replicas have stopped', () => world.running.size === 0);
    await around.clock.sleep(LONG_NIGHT_MS);
    oracle.watchedPartitions = 0;
    const state = (await world.runReplica({ untilEnd: true, sealAll: true }))?.ledger?.state;
    check(state?.attempts.size === 0 && state.buckets.size === 0, 8, () => 'attempts or buckets are left in the state');
    check(files.namesIn('.data').length === 0, 9, () => `staging is left: ${files.namesIn('.data')}`);
    check(!files.bytesOf('hour=0/old-data'), 7, () => 'the old data was not cleared');
    for (const { bucket, path, isLost } of oracle.books.files.values()) {
      check(isLost || files.bytesOf(path), 3, () => `${path} is not there`);
      if (bucket === undefined || isLost || !world.job.sink.partitionCommit) continue;
      const manifest = oracle.manifestOf(bucket);
      const isListed = manifest?.files.some(({ name }) => path === `${bucket}/${name}`);
      check(manifest && isListed, 9, () => `no marker lists ${path}`);
      check(world.published.get(bucket)?.has(manifest.revision), 9, () => `the policy did not run for ${bucket}`);
    }
    if (around.random.chance(0.25)) check(await this.operator.verify(() => false), 9, () => 'verify did not finish');
  }

  private async skipAll(): Promise<void> {
    await this.operator.skip();
    await this.until('the skip has ended', () => this.operator.busy.size === 0);
  }

  /** The state of a replica that has read the whole ledger, if one has. */
  private freshState(): State | undefined {
    const states = [...this.world.running].map(({ replica }) => replica.ledger?.state);
    return states.find((state) => state?.number === this.world.oracle.entries.length);
  }

  private async until(what: string, isSo: () => boolean): Promise<void> {
    const { around, setting, oracle } = this.world;
    const { clock } = around;
    const start = clock.now;
    while (!isSo()) {
      check(clock.now - start < PATIENCE_MS, 9, () => `waited in vain until ${what}`);
      await clock.sleep(100 + Math.floor((clock.now - start) / 4));
      for (const attempt of setting.waitsForLeases ? [] : oracle.books.attempts.keys()) {
        if (this.world.isOrphan(attempt)) this.incidents.endAttempt(attempt);
      }
    }
  }
}

export interface Result {
  readonly steps: number;
  readonly counts: ReadonlyMap<string, number>;
  readonly failure?: Error;
}

export interface ScheduleOptions {
  readonly trace?: (line: string) => void;
  /** Incidents that happen in every schedule. */
  readonly focus?: readonly string[];
}

/** The same seed always runs the same steps. */
export async function runSchedule(seed: number, { trace, focus = [] }: ScheduleOptions = {}): Promise<Result> {
  const around = new SeededSurroundings(seed, trace);
  const world = new World(around, pickSetting(around.random));
  trace?.(JSON.stringify({ ...world.setting, job: { ...world.job, source: undefined } }));
  let failure: Error | undefined;
  const fail = (error: unknown) => {
    failure ??= error as Error;
  };
  process.on('unhandledRejection', fail);
  await around.clock.drive(new Schedule(world, focus).run(), () => world.checkBeliefs()).catch(fail);
  // Node reports a rejection that nobody handles only once the ticks have run out.
  await new Promise(setImmediate);
  process.off('unhandledRejection', fail);
  return { steps: around.clock.steps, counts: around.counts, failure };
}
