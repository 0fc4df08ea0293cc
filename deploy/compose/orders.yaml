# yaml-language-server: $schema=../../connector.schema.json
# The job of docker-compose.yml, which sets the variables. Each finished hour is added to Hive, then marked.
name: ${CONNECTOR_NAME:-orders}

source:
  brokers: ${KAFKA_BROKERS}
  topics: ${KAFKA_TOPIC:-orders}

schema:
  order_id: BIGINT
  user_id: STRING
  order_amount: DECIMAL(10,2)
  log_ts: TIMESTAMP(3)

watermark: { column: log_ts, delay: 5s }

sink:
  path: ${TABLE_PATH}
  webhdfs: ${WEBHDFS_URL}
  format: parquet
  partitionBy:
    dt: DATE_FORMAT(log_ts, 'yyyy-MM-dd')
    hour: DATE_FORMAT(log_ts, 'HH')
  partitionCommit:
    trigger: partition-time
    timestampPattern: $dt $hour:00:00
    delay: 1h
    policies: [metastore, success-file]
  metastore:
    uri: ${METASTORE_URI}
    table: default.${CONNECTOR_NAME:-orders}

redis: ${REDIS_URL}
