# yaml-language-server: $schema=../connector.schema.json
# A production cluster: Kafka with TLS and SCRAM, two NameNodes with Kerberos, Redis with TLS.
# Set KAFKA_PASSWORD and REDIS_PASSWORD, or read each from a file as ${file:/run/secrets/NAME}.
name: audit-events

source:
  brokers: [kafka-1.example.com:9093, kafka-2.example.com:9093]
  topics: audit-events
  tls: { ca: /etc/pki/company-ca.pem }
  sasl:
    mechanism: SCRAM-SHA-512
    username: audit-sink
    password: ${KAFKA_PASSWORD}

schema:
  actor: STRING
  action: STRING
  details: MAP<STRING, STRING>
  happened_at: TIMESTAMP_LTZ(3)

watermark: { column: happened_at, delay: 1min, idleTimeout: 5min }

sink:
  path: hdfs://prod/warehouse/audit_events # the nameservice is looked up in hadoopConfDir
  hadoopConfDir: /etc/hadoop/conf
  tls: { ca: /etc/pki/company-ca.pem }
  kerberos:
    principal: audit-sink@EXAMPLE.COM
    keytab: /etc/security/keytabs/audit-sink.keytab
  filePermission: 640
  folderPermission: 750
  partitionBy:
    dt: DATE_FORMAT(happened_at, 'yyyy-MM-dd')
  partitionCommit: { trigger: partition-time, delay: 1d }

redis: rediss://:${REDIS_PASSWORD}@redis.example.com:6380
parallelism: 2
http: 0.0.0.0:9464
