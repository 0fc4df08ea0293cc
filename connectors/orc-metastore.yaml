# yaml-language-server: $schema=../connector.schema.json
# JSON page views to hourly ORC. Each finished hour is added to a Hive table, then marked with _SUCCESS.
name: page-views

source:
  brokers: ${KAFKA_BROKERS:-localhost:9092}
  topics: page-views
  timestamps: { epochUnit: millis } # viewed_at is sent as a number

schema:
  visitor_id: BIGINT
  url: { type: STRING, comment: Without the query string }
  device: ROW<kind STRING, os STRING>
  tags: ARRAY<STRING>
  viewed_at: TIMESTAMP_LTZ(3)
where: device.kind IS NULL OR device.kind <> 'crawler'

watermark: { column: viewed_at, delay: 30s, idleTimeout: 2min }
timeZone: Asia/Shanghai

sink:
  path: ${TABLE_PATH:-webhdfs://localhost:9870/warehouse/page_views}
  format: orc
  compression: zlib
  orc: { bloomFilterColumns: [visitor_id] }
  partitionBy:
    dt: DATE_FORMAT(viewed_at, 'yyyy-MM-dd')
    hour: DATE_FORMAT(viewed_at, 'HH')
  partitionCommit:
    trigger: partition-time
    timestampPattern: $dt $hour:00:00
    delay: 1h
    policies: [metastore, success-file]
  metastore:
    uri: ${METASTORE_URI:-thrift://localhost:9083}
    table: default.page_views
