import type { Schema } from '../../src/base/sql-type.js';
import { parseType } from '../../src/sql/type-parser.js';
import { EDGE_COLUMNS, EDGE_ROWS } from './edge-rows.js';
import { type Job, jsonRecords, type Options } from './job.js';

const SCALARS = `id INT, s STRING, i INT, b BIGINT, ti TINYINT, si SMALLINT, f FLOAT, d DOUBLE, m DECIMAL(10,2),
  w DECIMAL(38,18), ok BOOLEAN, dt DATE, ts TIMESTAMP(3)`;
const EARLY = 'early TIMESTAMP(3)';
const NESTED = 'arr ARRAY<STRING>, mp MAP<STRING, INT>, r ROW<a INT, b ROW<c STRING>>';
const FINER = 'ns TIMESTAMP(9), ltz TIMESTAMP_LTZ(3)';

function copyJob(name: string, columns: string, options: Options): Job {
  const names = (parseType(`ROW<${columns}>`) as { fields: Schema }).fields.map((field) => field.name);
  return {
    name,
    records: EDGE_ROWS,
    sql: ({ kafka, files }) => `
      CREATE TABLE edges (${EDGE_COLUMNS}) ${kafka()};
      CREATE TABLE copies (${columns}) ${files(options)};
      INSERT INTO copies SELECT ${names} FROM edges`,
  };
}

function inputJob(name: string, columns: string, records: Job['records'], input: Options, format = 'json'): Job {
  return {
    name,
    records,
    sql: ({ kafka, files }) => `
      CREATE TABLE events (${columns}) ${kafka(input)};
      CREATE TABLE copies (${columns}) ${files({ format })};
      INSERT INTO copies SELECT * FROM events`,
  };
}

const product = (id: number, price: number) => ({ id, name: `item ${id}`, price });
const DEBEZIUM = [
  { before: null, after: product(1, 1.5), op: 'c' },
  { before: null, after: product(2, 20), op: 'r' },
  { before: product(1, 1.5), after: product(1, 15.25), op: 'u' },
  { before: product(2, 20), after: null, op: 'd' },
];
const canal = (table: string, type: string, data: object[] | null, old?: object[]) => ({
  database: 'shop',
  table,
  type,
  data,
  old,
});
const CANAL = [
  canal('products', 'INSERT', [
    { id: '1', name: 'a', price: '1.50' },
    { id: '2', name: null, price: '20' },
  ]),
  canal(
    'products',
    'UPDATE',
    [
      { id: '1', name: 'a', price: '12' },
      { id: '2', name: 'b', price: '20' },
    ],
    [
      { name: 'z', price: '1.50' },
      { name: null, price: '21' },
    ],
  ),
  canal('users', 'INSERT', [{ id: '9' }]),
  canal('products', 'CREATE', null),
  canal('products', 'DELETE', [{ id: '2', name: 'b', price: '20' }]),
];
const PRODUCTS = 'id INT, name STRING, price DECIMAL(8,2)';

export const FORMAT_JOBS: Job[] = [
  copyJob('Parquet of every type', `${SCALARS}, ${FINER}, ${NESTED}`, { format: 'parquet' }),
  copyJob('Parquet with INT64 timestamps', 'id INT, ts TIMESTAMP(3), early TIMESTAMP(3), ns TIMESTAMP(9)', {
    format: 'parquet',
    'parquet.compression': 'GZIP',
    'parquet.write.int64.timestamp': 'true',
    'parquet.utc-timezone': 'true',
  }),
  copyJob('ORC of every type', `${SCALARS}, ${EARLY}, ns TIMESTAMP(9), ${NESTED}`, { format: 'orc' }),
  copyJob('Avro of every type', `${SCALARS}, ${EARLY}, tm TIME, ${NESTED}`, { format: 'avro' }),
  copyJob(
    'JSON of every type',
    `${SCALARS}, ${EARLY}, tm TIME, ${FINER}, arr ARRAY<STRING>, r ROW<a INT, b ROW<c STRING>>`,
    { format: 'json' },
  ),
  copyJob('JSON with options', `${SCALARS}, ${FINER}`, {
    format: 'json',
    'json.timestamp-format.standard': 'ISO-8601',
    'json.encode.decimal-as-plain-number': 'true',
    'json.encode.ignore-null-fields': 'true',
  }),
  copyJob('CSV of every type', `${SCALARS}, ${EARLY}, tm TIME, ${FINER}, arr ARRAY<STRING>`, { format: 'csv' }),
  copyJob('CSV with options', 'id INT, s STRING, d DOUBLE, ok BOOLEAN, ts TIMESTAMP(3), url STRING, doc STRING', {
    format: 'csv',
    'csv.field-delimiter': '\\t',
    'csv.quote-character': "'",
    'csv.null-literal': 'NULL',
  }),
  ...Object.entries({ parquet: 'ns TIMESTAMP(9)', orc: 'ns TIMESTAMP(9)', avro: 'tm TIME', json: FINER }).map(
    ([format, more]) => ({
      ...copyJob(`${format} times from a JVM in Tokyo`, `id INT, dt DATE, ts TIMESTAMP(3), ${more}`, { format }),
      processZone: 'Asia/Tokyo',
    }),
  ),
  inputJob('raw text', 'line STRING', ['plain', '订单 😀', '{"a": 1}', ' '], { format: 'raw' }, 'raw'),
  inputJob(
    'lenient JSON input',
    'id INT, n BIGINT, x DOUBLE, m DECIMAL(6,2), s STRING, ok BOOLEAN, ts TIMESTAMP(3), bin BYTES',
    [
      '{"id":1,"n":"12","x":"1.5","m":"3.456","s":{"a": [1, true]},"ok":"true","ts":"2024-05-20 03:04:05","bin":"AAEC"}',
      '{"id":2,"s":12,"ok":"no","m":12345.6,"extra":[{}]}',
      '{"id":3,"n":"many","ts":"yesterday","x":1}',
      'not json',
      '[{"id":4},{"id":5}]',
      '{"id":6,"id":7,"s":true}',
      null,
    ],
    { format: 'json', 'json.ignore-parse-errors': 'true' },
  ),
  inputJob(
    'CSV input',
    'id INT, s STRING, m DECIMAL(6,2), dt DATE, tags ARRAY<STRING>',
    [
      '1|plain|1.5|2024-05-20|a;b',
      '2|"with | and ""quotes"""|-0.01|1969-12-31|c',
      '3|n/a|n/a|n/a|d',
      ' 4 | spaced |7|2024-01-01|e',
    ],
    { format: 'csv', 'csv.field-delimiter': '|', 'csv.null-literal': 'n/a' },
  ),
  inputJob('Debezium to Canal', PRODUCTS, [...jsonRecords(DEBEZIUM), null], { format: 'debezium-json' }, 'canal-json'),
  {
    name: 'Canal to Debezium, filtered and partitioned',
    records: jsonRecords(CANAL),
    sql: ({ kafka, files }) => `
      CREATE TABLE products (${PRODUCTS}) ${kafka({ format: 'canal-json', 'canal-json.table.include': 'prod.*' })};
      CREATE TABLE changes (name STRING, price DECIMAL(8,2), id INT) PARTITIONED BY (id) ${files({ format: 'debezium-json' })};
      INSERT INTO changes SELECT UPPER(name), price, id FROM products WHERE price > 10`,
  },
];
