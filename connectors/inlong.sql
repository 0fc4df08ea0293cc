-- An InLong load node with no source table. Each record is a JSON object with these columns.
--   kafka-hdfs-sink run connectors/inlong.sql --brokers localhost:9092 --topic stock
CREATE TABLE stock_levels (
  sku STRING,
  warehouse STRING,
  on_hand INT,
  dt STRING
) PARTITIONED BY (dt) WITH (
  'connector' = 'filesystem-inlong',
  'inlong.metric' = 'retail&stock&hdfs_1',
  'path' = '${TABLE_PATH:-hdfs://localhost:8020/warehouse/stock_levels}',
  'format' = 'orc',
  'sink.partition-commit.trigger' = 'process-time',
  'sink.partition-commit.delay' = '1 d',
  'sink.partition-commit.policy.kind' = 'success-file'
);
