import assert from 'node:assert/strict';
import { REJECTS_ROOT } from '../../src/commit/core/names.js';
import { walkFiles } from '../../src/commit/walk.js';
import { runOk } from '../support/cli.js';
import { query, sqlText } from '../support/duckdb.js';
import { idOf } from './feed.js';
import type { World } from './world.js';

const COLUMNS = `order_id: 'BIGINT', user_id: 'VARCHAR', order_amount: 'DOUBLE', quantity: 'INTEGER', currency: 'VARCHAR',
  country: 'VARCHAR', status: 'VARCHAR', paid: 'BOOLEAN', url: 'VARCHAR', log_ts: 'TIMESTAMP'`;

/** Ends the feed, lets the replicas finish by themselves, and checks the whole table. */
export async function audit(world: World): Promise<void> {
  const { feed, fleet, watcher } = world;
  const lastHour = await feed.finish();
  const isSealed = ([folder, ids]: [string, number[]]): boolean => watcher.manifests.get(folder)?.rows === ids.length;
  await world.until('every hour but the last is sealed with all its rows', () =>
    [...feed.hours].every((hour) => hour[0] === lastHour || isSealed(hour)),
  );
  await world.until('the watcher has seen all of it', watcher.nextRound());
  await watcher.stop();
  await Promise.all([...fleet.replicas].map((replica) => fleet.stop(replica)));
  await runOk(['run', fleet.jobFile(), '--until-end']);
  await Promise.all([assertRows(world), assertRejects(world), runOk(['verify', fleet.jobFile(), '--deep'])]);
}

/** DuckDB parses the JSON and the Parquet itself, and finds the same rows in the same hours. */
async function assertRows({ feed, table }: World): Promise<void> {
  const [counts] = await query(`
    WITH sent AS (SELECT *, strftime(log_ts, '%Y-%m-%d') AS dt, strftime(log_ts, '%H') AS "hour"
                  FROM read_json(${sqlText(feed.file)}, columns = {${COLUMNS}})),
         landed AS (FROM ${await table.parquet()})
    SELECT (SELECT count(*)::INT FROM landed) AS rows, (SELECT count(*)::INT FROM (FROM sent EXCEPT FROM landed)) AS missing`);
  assert.deepEqual(counts, { rows: feed.goodCount, missing: 0 });
}

async function assertRejects({ feed, table }: World): Promise<void> {
  const ids: number[] = [];
  await table.use(async (storage) => {
    for await (const { path } of walkFiles(storage, (_what, work) => work(), REJECTS_ROOT)) {
      const lines = String(await storage.read(path))
        .trimEnd()
        .split('\n');
      for (const { partition, offset } of lines.map((line) => JSON.parse(line))) ids.push(idOf(partition, offset));
    }
  });
  const ascending = (a: number, b: number): number => a - b;
  assert.deepEqual(ids.sort(ascending), [...feed.badIds].sort(ascending));
}
