# yaml-language-server: $schema=../connector.schema.json
# Avro records from a Confluent Schema Registry to daily Parquet.
# No column of the value is listed, so the table follows the subject's schema and gains its new fields.
name: payments

source:
  brokers: ${KAFKA_BROKERS:-localhost:9092}
  topics: payments
  format: avro
  avro:
    registry:
      url: ${REGISTRY_URL:-http://localhost:8081}
      subject: payments-value

schema:
  produced_at: { metadata: timestamp }

watermark: { column: produced_at, delay: 1min, idleTimeout: 5min }

sink:
  path: ${TABLE_PATH:-webhdfs://localhost:9870/warehouse/payments}
  format: parquet
  partitionBy:
    dt: DATE_FORMAT(produced_at, 'yyyy-MM-dd')
  partitionCommit: { trigger: partition-time, delay: 1d }
