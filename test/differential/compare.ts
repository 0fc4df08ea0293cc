import assert from 'node:assert/strict';
import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { before, describe, it } from 'node:test';
import { runFlink } from '../../tools/flink/flink.js';
import { type Finished, runCli, scratchFolder, writeJob } from '../support/cli.js';
import { KAFKA_BROKERS, needs, uniqueName } from '../support/cluster.js';
import { kafka } from '../support/kafka.js';
import { type Job, scriptOf } from './job.js';
import { type Folder, readTables, readWithJava } from './read-tables.js';

/** Makes one engine's folder for a job, and returns its script. */
function prepare(job: Job, topic: string, folder: string): string {
  mkdirSync(folder, { recursive: true });
  for (const [path, text] of Object.entries(job.existing ?? {})) {
    mkdirSync(dirname(join(folder, path)), { recursive: true });
    writeFileSync(join(folder, path), text);
  }
  return scriptOf(job, KAFKA_BROKERS, topic, folder);
}

async function runOurs(scripts: readonly string[], timeZone: string): Promise<Finished[]> {
  const runs: Finished[] = [];
  for (const script of scripts)
    runs.push(await runCli(['run', writeJob(script, 'job.sql')], { env: { TZ: timeZone } }));
  return runs;
}

function assertSame(ours: Folder, flink: Folder, name: string): void {
  assert.deepEqual({ name, ...ours, rows: ours.rows.length }, { name, ...flink, rows: flink.rows.length });
  // In pieces, so that a failure shows the field that differs.
  const piecesOf = (row: string): string[] => row.split(/,(?="= )/);
  for (const [index, row] of ours.rows.entries()) assert.deepEqual(piecesOf(row), piecesOf(flink.rows[index]));
}

/** One test for each job. One JVM runs them all on Flink, while the command line runs them in turn. */
function compareIn(timeZone: string, jobs: readonly Job[]): void {
  describe(`the same job on Flink and here, in ${timeZone}`, needs('kafka', 'java'), () => {
    const root = scratchFolder();
    const folderOf = (engine: string, index: number): string => join(root, engine, String(index));
    let failures: (string | undefined)[];
    let runs: Finished[];

    before(async () => {
      const topics = new Map(jobs.map(({ records }) => [records, uniqueName('differential')]));
      await Promise.all(
        [...topics].map(async ([records, topic]) => kafka.produce(await kafka.createTopic(topic), records)),
      );
      const scripts = (engine: string): string[] =>
        jobs.map((job, index) => prepare(job, topics.get(job.records) as string, folderOf(engine, index)));
      [failures, runs] = await Promise.all([
        runFlink(scripts('flink'), scratchFolder(), { timeZone }),
        runOurs(scripts('ours'), timeZone),
      ]);
      await readWithJava(root);
    });

    for (const [index, { name, differs }] of jobs.entries()) {
      it(name, async () => {
        assert.equal(failures[index], undefined);
        assert.equal(runs[index].code, 0, runs[index].stderr);
        const [ours, flink] = [await readTables(folderOf('ours', index)), await readTables(folderOf('flink', index))];
        assert.ok(Object.values(flink).some(({ rows }) => rows.length > 0));
        assert.deepEqual(Object.keys(ours), Object.keys(flink));
        if (differs) assert.deepEqual({ flink: flink.table.rows, ours: ours.table.rows }, differs);
        else for (const folder of Object.keys(flink)) assertSame(ours[folder], flink[folder], folder);
      });
    }
  });
}

export function compareWithFlink(jobs: readonly Job[]): void {
  const zoneOf = (job: Job): string => job.processZone ?? 'UTC';
  for (const zone of new Set(jobs.map(zoneOf)))
    compareIn(
      zone,
      jobs.filter((job) => zoneOf(job) === zone),
    );
}
