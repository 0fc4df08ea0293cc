-- A ChunJun SQL job: JSON shipments to comma-separated Hive text.
--   kafka-hdfs-sink run connectors/chunjun.sql --param day=2024-05-20
CREATE TABLE shipments (
  id BIGINT,
  carrier STRING,
  kg DECIMAL(8, 3),
  sent_at TIMESTAMP(3)
) WITH (
  'connector' = 'kafka-x',
  'topic' = '${KAFKA_TOPIC:-shipments}',
  'properties.bootstrap.servers' = '${KAFKA_BROKERS:-localhost:9092}',
  'scan.startup.mode' = 'earliest-offset',
  'format' = 'json'
);

CREATE TABLE shipments_text (
  id BIGINT,
  carrier STRING,
  kg DECIMAL(8, 3),
  sent_at TIMESTAMP(3)
) WITH (
  'connector' = 'hdfs-x',
  'default-fs' = 'hdfs://localhost:8020',
  'path' = '${TABLE_PATH:-/warehouse/shipments_text}',
  'file-name' = 'pt=${day}',
  'file-type' = 'text',
  'field-delimiter' = ','
);

INSERT INTO shipments_text SELECT * FROM shipments;
