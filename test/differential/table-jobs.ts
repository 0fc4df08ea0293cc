import { EDGE_COLUMNS, EDGE_ROWS } from './edge-rows.js';
import { type Job, jsonRecords } from './job.js';

const MARKED = { 'sink.partition-commit.policy.kind': 'success-file' };
const HOURLY = {
  ...MARKED,
  'sink.partition-commit.trigger': 'partition-time',
  'sink.partition-commit.delay': '1 h',
  'partition.time-extractor.timestamp-pattern': '$dt $hour:00:00',
};

const ORDER_COLUMNS = 'user_id STRING, amount DECIMAL(10,2), country STRING, log_ts TIMESTAMP(3)';
const ORDERS = jsonRecords(
  Array.from({ length: 300 }, (_, i) => ({
    user_id: `u${i}`,
    amount: ((i * 37) % 1000) / 4,
    country: ['DE', 'US', 'CN', null][i % 4],
    log_ts: new Date(Date.UTC(2024, 4, 20, 22) + i * 47_123).toISOString().replace('T', ' ').replace('Z', ''),
  })),
);

/** Every 20 minutes through New York's nights of 23 and 25 hours. */
const CLOCK_CHANGES = jsonRecords(
  [Date.UTC(2024, 2, 10, 3), Date.UTC(2024, 10, 3, 2)].flatMap((start) =>
    Array.from({ length: 21 }, (_, i) => ({ millis: start + i * 1_200_000 })),
  ),
);

const AWKWARD = [
  'a/b',
  '../up',
  '.',
  '_x',
  'k=v',
  '50%',
  '%2F',
  'a b',
  ' ',
  '',
  null,
  'x:y',
  '#?*',
  '[{^}]',
  "it's",
  '"',
  '\\',
  'tab\t',
  'a+b',
  '订单😀',
];

export const TABLE_JOBS: Job[] = [
  {
    name: 'hourly Parquet with markers',
    records: ORDERS,
    sql: ({ kafka, files }) => `
      -- The usual job.
      CREATE TABLE orders (${ORDER_COLUMNS}, WATERMARK FOR log_ts AS log_ts - INTERVAL '5' SECOND) ${kafka()};
      CREATE TABLE lake (user_id STRING, amount DOUBLE, log_ts TIMESTAMP(3), dt STRING, \`hour\` STRING)
        PARTITIONED BY (dt, \`hour\`) ${files({ format: 'parquet', ...HOURLY })};
      INSERT INTO lake
        SELECT user_id, amount, log_ts, DATE_FORMAT(log_ts, 'yyyy-MM-dd'), DATE_FORMAT(log_ts, 'HH') FROM orders;`,
  },
  {
    name: 'hours across daylight saving',
    records: CLOCK_CHANGES,
    sql: ({ kafka, files }) => `
      SET 'table.local-time-zone' = 'America/New_York';
      CREATE TABLE ticks (millis BIGINT, ts AS TO_TIMESTAMP_LTZ(millis, 3), WATERMARK FOR ts AS ts) ${kafka()};
      CREATE TABLE lake (millis BIGINT, wall TIMESTAMP(3), dt STRING, \`hour\` STRING) PARTITIONED BY (dt, \`hour\`)
        ${files({ format: 'csv', ...HOURLY, 'sink.partition-commit.watermark-time-zone': 'America/New_York' })};
      INSERT INTO lake
        SELECT millis, CAST(ts AS TIMESTAMP(3)), DATE_FORMAT(ts, 'yyyy-MM-dd'), DATE_FORMAT(ts, 'HH') FROM ticks`,
  },
  {
    name: 'partition values that need escaping',
    records: jsonRecords(AWKWARD.map((tag, id) => ({ id, tag }))),
    sql: ({ kafka, files }) => `
      CREATE TABLE tags (id INT, tag STRING) ${kafka()};
      CREATE TABLE lake (id INT, \`Tag\` STRING) PARTITIONED BY (\`Tag\`)
        ${files({ format: 'json', ...MARKED, 'sink.partition-commit.success-file.name': '_DONE' })};
      INSERT INTO lake SELECT * FROM tags`,
  },
  {
    name: 'partitions of every type',
    records: EDGE_ROWS.slice(0, 14),
    sql: ({ kafka, files }) => `
      CREATE TABLE edges (${EDGE_COLUMNS}) ${kafka()};
      CREATE TABLE lake (id INT, ok BOOLEAN, i INT, b BIGINT, d DOUBLE, m DECIMAL(10,2), w DECIMAL(38,18), dt DATE, tm TIME,
          ts TIMESTAMP(3), ns TIMESTAMP(9), ltz TIMESTAMP_LTZ(3))
        PARTITIONED BY (ok, i, b, d, m, w, dt, tm, ts, ns, ltz) ${files({ format: 'csv', 'partition.default-name': 'none' })};
      INSERT INTO lake SELECT id, ok, i, b, d, m, w, dt, tm, ts, ns, ltz FROM edges`,
  },
  {
    name: 'a statement set with a view, a column list and a static partition',
    records: ORDERS,
    sql: ({ kafka, files }) => `
      CREATE TABLE orders (${ORDER_COLUMNS}, cents AS CAST(amount * 100 AS BIGINT)) ${kafka()};
      CREATE VIEW big AS SELECT user_id AS who, cents, LOWER(country) AS land FROM orders WHERE amount >= 200;
      CREATE TABLE by_land (who STRING, cents BIGINT, note STRING, land STRING) PARTITIONED BY (land)
        ${files({ format: 'json', ...MARKED }, 'by_land')};
      CREATE TABLE german (user_id STRING, region STRING, h BIGINT) PARTITIONED BY (region, h)
        ${files({ format: 'csv', ...MARKED }, 'german')};
      EXECUTE STATEMENT SET BEGIN
        INSERT INTO by_land (land, who, cents) SELECT b.land, b.who, b.cents FROM big AS b WHERE land <> 'cn' OR land IS NULL;
        INSERT INTO german PARTITION (region = 'eu') SELECT user_id, HOUR(log_ts) FROM orders WHERE country = 'DE';
      END;`,
  },
  {
    name: 'overwrite of a static partition',
    records: ORDERS.slice(0, 20),
    existing: { 'table/dt=old/part-1': 'kept,1\n', 'table/dt=new/part-1': 'cleared,2\n' },
    sql: ({ kafka, files }) => `
      SET 'execution.runtime-mode' = 'batch';
      CREATE TABLE orders (${ORDER_COLUMNS}) ${kafka()};
      CREATE TABLE lake (user_id STRING, amount DECIMAL(10,2), dt STRING) PARTITIONED BY (dt) ${files({ format: 'csv' })};
      INSERT OVERWRITE lake PARTITION (dt = 'new') SELECT user_id, amount FROM orders`,
  },
  {
    name: 'overwrite of a whole table',
    records: ORDERS.slice(0, 20),
    existing: { 'table/part-1': '{"user_id":"cleared"}\n' },
    sql: ({ kafka, files }) => `
      SET 'execution.runtime-mode' = 'batch';
      CREATE TABLE orders (${ORDER_COLUMNS}) ${kafka()};
      CREATE TABLE lake (user_id STRING) ${files({ format: 'json' })};
      INSERT OVERWRITE lake SELECT user_id FROM orders`,
  },
  {
    name: 'keys, metadata and a start offset',
    records: Array.from({ length: 8 }, (_, i) => ({
      key: `{"id":${i}}`,
      value: `{"note":"n${i}"}`,
      timestamp: Date.UTC(2024, 4, 20, 15, 57 + i),
      headers: i % 2 === 0 ? { trace: `t${i}` } : undefined,
    })),
    sql: ({ kafka, files }) => `
      SET 'table.local-time-zone' = 'Asia/Shanghai';
      CREATE TABLE notes (k_id INT, note STRING, topic STRING METADATA VIRTUAL, p INT METADATA FROM 'partition' VIRTUAL,
          o BIGINT METADATA FROM 'offset' VIRTUAL, sent TIMESTAMP_LTZ(3) METADATA FROM 'timestamp',
          kind STRING METADATA FROM 'timestamp-type' VIRTUAL, headers MAP<STRING, BYTES> METADATA)
        ${kafka({
          'key.format': 'json',
          'key.fields': 'k_id',
          'key.fields-prefix': 'k_',
          'value.format': 'json',
          'value.fields-include': 'EXCEPT_KEY',
          'scan.startup.mode': 'specific-offsets',
          'scan.startup.specific-offsets': 'partition:0,offset:2',
        })};
      CREATE TABLE lake (id INT, note STRING, place STRING, sent TIMESTAMP_LTZ(3), kind STRING, trace STRING, dt STRING)
        PARTITIONED BY (dt) ${files({ format: 'json' })};
      INSERT INTO lake SELECT k_id, note, CONCAT_WS('/', topic, CAST(p AS STRING), CAST(o AS STRING)), sent, kind,
        CAST(headers['trace'] AS STRING), DATE_FORMAT(sent, 'yyyyMMdd') FROM notes`,
  },
  {
    name: 'compacted files with a time formatter',
    records: ORDERS,
    sql: ({ kafka, files }) => `
      SET 'execution.checkpointing.interval' = '1s';
      CREATE TABLE orders (${ORDER_COLUMNS}, WATERMARK FOR log_ts AS log_ts) ${kafka()};
      CREATE TABLE lake (user_id STRING, dt STRING) PARTITIONED BY (dt) ${files({
        format: 'parquet',
        ...HOURLY,
        'auto-compaction': 'true',
        'sink.partition-commit.delay': '1 d',
        'partition.time-extractor.timestamp-pattern': '$dt',
        'partition.time-extractor.timestamp-formatter': 'yyyyMMdd',
      })};
      INSERT INTO lake SELECT user_id, DATE_FORMAT(log_ts, 'yyyyMMdd') FROM orders`,
  },
];
