// `npm run check:hive`: the metastores of Hive 2.3 and 3.1, and Spark reading our tables through the first.
import assert from 'node:assert/strict';
import { join } from 'node:path';
import { after, before, describe, test } from 'node:test';
import { metastoreContract } from '../../test/support/metastore-contract.js';
import { createWorkspace } from '../cluster/cluster.js';
import type { Metastore } from '../cluster/metastore.js';
import { hive3Classpath, sparkClasspath } from './artifacts.js';
import { querySpark, startOldMetastore } from './servers.js';
import { columnsOf, LATER, landTables, RECORDS, SINKS } from './spark-tables.js';

const { folder } = createWorkspace();

function useMetastore(name: string, jars: () => Promise<string>): () => { uri: string } {
  let metastore: Metastore;
  before(async () => {
    metastore = await startOldMetastore(join(folder, name), await jars());
  });
  after(() => metastore?.server.kill());
  return () => ({ uri: metastore.uri });
}

const EXPRESSIONS = { seen: "date_format(seen, 'yyyy-MM-dd HH:mm:ss.SSS')", price: 'cast(price AS DECIMAL(20,2))' };

function selectAll(table: string): string {
  const columns = { ...EXPRESSIONS, id: 'cast(id AS BIGINT)', coupon: "nullif(coupon, '')" };
  const list = [...columnsOf(table), 'coupon'].map((name) => `${columns[name] ?? name} AS ${name}`);
  return `SELECT ${list.join(', ')} FROM t_${table} ORDER BY 1`;
}

function expectedRows(table: string): object[] {
  const names = [...columnsOf(table), 'coupon'];
  return [...RECORDS, LATER].map((record) => {
    // Spark's own readers know the default partition for a null. Through a SerDe it keeps the name.
    const kind = ['parquet', 'orc'].includes(table) ? {} : { kind: '__HIVE_DEFAULT_PARTITION__' };
    return { ...kind, ...Object.fromEntries(Object.entries(record).filter(([name]) => names.includes(name))) };
  });
}

describe('Hive 2.3', () => {
  const settings = useMetastore('hive2', sparkClasspath);
  metastoreContract(settings, 2);

  test('Spark reads a table of each format, with a column that was added later', async (t) => {
    await landTables(settings().uri);
    const tables = Object.keys(SINKS);
    const filtered =
      "SELECT id FROM t_orc WHERE kind = 'plain' AND id > 2 UNION ALL SELECT id FROM t_parquet WHERE price < 0";
    const answers = await querySpark(folder, settings().uri, [...tables.map(selectAll), filtered]);
    for (const [i, table] of tables.entries())
      await t.test(table, () => assert.deepEqual(answers[i], expectedRows(table)));
    assert.deepEqual(answers[tables.length], [{ id: 4 }, { id: 2 }]);
  });
});

describe('Hive 3.1', () => metastoreContract(useMetastore('hive3', hive3Classpath)));
