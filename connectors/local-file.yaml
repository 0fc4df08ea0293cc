# yaml-language-server: $schema=../connector.schema.json
# A file of JSON lines to a local folder. It needs no server:
#   kafka-hdfs-sink run connectors/local-file.yaml --until-end --seal-all
name: local-orders

source:
  file: ${INPUT_FILE:-local-file.jsonl} # relative paths start at this file's folder

schema:
  order_id: BIGINT
  order_amount: DECIMAL(10,2)
  log_ts: TIMESTAMP(3)

watermark: { column: log_ts, delay: 5s }

sink:
  path: ${TABLE_PATH:-/tmp/kafka-hdfs-sink/local-orders}
  format: parquet
  partitionBy:
    dt: DATE_FORMAT(log_ts, 'yyyy-MM-dd')
  partitionCommit: { trigger: partition-time, delay: 1d }
