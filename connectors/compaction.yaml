# yaml-language-server: $schema=../connector.schema.json
# A slow topic, landed in few large files. Rows are safe in HDFS at each checkpoint, and readers see them
# when their partition has 128MB, is 6 hours old or is sealed.
name: readings

source:
  brokers: ${KAFKA_BROKERS:-localhost:9092}
  topicPattern: readings\..+

schema:
  sensor: STRING
  celsius: DOUBLE
  measured_at: TIMESTAMP(3)
  topic: { metadata: topic, virtual: true } # for the partition only

watermark: { column: measured_at, delay: 10min, idleTimeout: 15min }

sink:
  path: ${TABLE_PATH:-webhdfs://localhost:9870/warehouse/readings}
  format: parquet
  compression: zstd
  partitionBy:
    dt: DATE_FORMAT(measured_at, 'yyyy-MM-dd')
    site: SPLIT_INDEX(topic, '.', 1)
  compaction: { fileSize: 128MB, maxAge: 6h }
  partitionCommit: { trigger: partition-time, delay: 1d }

checkpoint: { interval: 1min }
