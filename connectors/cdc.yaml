# yaml-language-server: $schema=../connector.schema.json
# Debezium change events to a Parquet change log. An update gives two rows: the old values, then the new.
name: customer-changes

source:
  brokers: ${KAFKA_BROKERS:-localhost:9092}
  topics: shop.public.customers
  format: debezium-json # or canal-json

schema:
  id: BIGINT
  email: STRING
  credit_limit: DECIMAL(12,2)
  operation: { metadata: operation }
  kafka_offset: { metadata: offset } # orders the changes of one key
  captured_at: { metadata: timestamp }

sink:
  path: ${TABLE_PATH:-webhdfs://localhost:9870/warehouse/customer_changes}
  format: parquet
  partitionBy:
    dt: DATE_FORMAT(captured_at, 'yyyy-MM-dd')

onBadRecord: fail # a change log with a hole cannot be applied
