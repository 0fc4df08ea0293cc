-- A Flink SQL job: paid orders to hourly Parquet, with a _SUCCESS marker once an hour is complete.
--   kafka-hdfs-sink run connectors/flink.sql --redis redis://localhost:6379
SET 'execution.checkpointing.interval' = '10s';
SET 'table.local-time-zone' = 'UTC';

CREATE TABLE orders (
  order_id BIGINT,
  order_amount DECIMAL(10, 2),
  country STRING,
  paid BOOLEAN,
  log_ts TIMESTAMP(3),
  WATERMARK FOR log_ts AS log_ts - INTERVAL '5' SECOND
) WITH (
  'connector' = 'kafka',
  'topic' = '${KAFKA_TOPIC:-orders}',
  'properties.bootstrap.servers' = '${KAFKA_BROKERS:-localhost:9092}',
  'properties.group.id' = '${KAFKA_GROUP:-paid-orders}',
  'properties.auto.offset.reset' = 'earliest',
  'scan.startup.mode' = 'group-offsets',
  'format' = 'json'
);

CREATE TABLE paid_orders (
  order_id BIGINT,
  order_amount DECIMAL(10, 2),
  country STRING,
  log_ts TIMESTAMP(3),
  dt STRING,
  `hour` STRING
) PARTITIONED BY (dt, `hour`) WITH (
  'connector' = 'filesystem',
  'path' = '${TABLE_PATH:-hdfs://localhost:8020/warehouse/paid_orders}',
  'format' = 'parquet',
  'sink.partition-commit.trigger' = 'partition-time',
  'partition.time-extractor.timestamp-pattern' = '$dt $hour:00:00',
  'sink.partition-commit.delay' = '1 h',
  'sink.partition-commit.policy.kind' = 'success-file'
);

INSERT INTO paid_orders
SELECT order_id, order_amount, UPPER(country), log_ts, DATE_FORMAT(log_ts, 'yyyy-MM-dd'), DATE_FORMAT(log_ts, 'HH')
FROM orders
WHERE paid;
