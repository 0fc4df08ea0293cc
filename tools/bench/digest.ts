import { rmSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { query, sqlText } from '../../test/support/duckdb.js';
import type { Table } from '../../test/support/table.js';
import { javaCommand } from '../cluster/java.js';
import { runCommand } from '../cluster/server.js';
import { flinkClasspath } from '../flink/flink.js';

/** The Snappy of Flink's ORC library needs it. */
export const ORC_JVM_FLAG = '--add-opens=java.base/java.nio=ALL-UNNAMED';

/** Two tables with the same rows in the same partitions have the same digest, in whatever files and order. */
export interface Digest {
  rows: number;
  /** The sum of the rows' hashes. */
  hash: string;
}

async function parquetDigest(folder: string): Promise<Digest> {
  const files = `read_parquet(${sqlText(`${folder}/**`)}, hive_partitioning = true, hive_types_autocast = false)`;
  // Flink writes a map's entries in the order of a hash table.
  const columns = (await query(`DESCRIBE SELECT * FROM ${files}`)).map(({ column_name: name, column_type: type }) =>
    String(type).startsWith('MAP') ? `list_sort(map_entries("${name}"))` : `"${name}"`,
  );
  const [digest] = await query(`SELECT count(*)::DOUBLE AS "rows", sum(hash(${columns})) AS hash FROM ${files}`);
  return digest as unknown as Digest;
}

/** DuckDB has no ORC reader, so Apache's does it. */
async function orcDigest(folder: string): Promise<Digest> {
  const source = fileURLToPath(new URL('OrcDigest.java', import.meta.url));
  const java = { classpath: await flinkClasspath(), stock: true, jvmArgs: ['-Duser.timezone=UTC', ORC_JVM_FLAG] };
  const [, rows, hash] = /digest (\d+) (\S+)/.exec(await runCommand(javaCommand(java, source, folder), folder)) ?? [];
  return { rows: Number(rows), hash };
}

export async function digestOf(table: Table, format: 'parquet' | 'orc'): Promise<Digest> {
  const folder = await table.download();
  return (format === 'orc' ? orcDigest : parquetDigest)(folder).finally(() => rmSync(folder, { recursive: true }));
}
