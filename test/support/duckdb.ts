import { DuckDBInstance, type DuckDBResultReader, type DuckDBValue, type Json } from '@duckdb/node-api';

/** Text as an SQL string. */
export function sqlText(text: string): string {
  return `'${text.replaceAll("'", "''")}'`;
}

let instance: Promise<DuckDBInstance> | undefined;

async function run(sql: string): Promise<DuckDBResultReader> {
  instance ??= DuckDBInstance.create(':memory:', {
    threads: '2',
    memory_limit: '1GB',
    autoinstall_known_extensions: 'false',
  });
  const connection = await (await instance).connect();
  try {
    return await connection.runAndReadAll(sql);
  } finally {
    connection.closeSync();
  }
}

/** Rows as plain objects. BIGINT, DECIMAL, dates and times are text, so `count(*)::INT` gives a number. */
export async function query(sql: string): Promise<Record<string, Json>[]> {
  return (await run(sql)).getRowObjectsJson();
}

/** Rows as arrays of DuckDB's own values, which lose nothing. */
export async function queryValues(sql: string): Promise<DuckDBValue[][]> {
  return (await run(sql)).getRows();
}
