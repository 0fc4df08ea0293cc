# yaml-language-server: $schema=../connector.schema.json
# JSON orders to hourly Parquet, with a _SUCCESS marker once an hour is complete.
name: ${CONNECTOR_NAME:-orders} # also the consumer group

source:
  brokers: ${KAFKA_BROKERS:-localhost:9092}
  topics: ${KAFKA_TOPIC:-orders}
  format: json
  startFrom: earliest # used only before the first commit

schema:
  order_id: BIGINT
  user_id: STRING
  order_amount: DOUBLE
  quantity: INT
  currency: STRING
  country: STRING
  status: STRING
  paid: BOOLEAN
  url: STRING
  log_ts: TIMESTAMP(3)

watermark: { column: log_ts, delay: 5s }
timeZone: UTC

sink:
  path: ${TABLE_PATH:-webhdfs://localhost:9870/warehouse/orders}
  format: parquet
  compression: snappy
  partitionBy:
    dt: DATE_FORMAT(log_ts, 'yyyy-MM-dd')
    hour: DATE_FORMAT(log_ts, 'HH')
  partitionCommit:
    trigger: partition-time
    timestampPattern: $dt $hour:00:00
    delay: 1h # an hour's folder is complete one hour after it starts
    policies: [success-file]

checkpoint: { interval: 10s }
redis: ${REDIS_URL:-redis://localhost:6379}
