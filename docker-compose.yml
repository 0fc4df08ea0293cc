# A playground: two replicas land a stream of sample orders in HDFS and register each hour in Hive.
#   docker compose up --build     then open http://localhost:9464
#   docker compose down -v        deletes all data
# Nothing here has a password, so every port is published on loopback only. See docs/deployment.md.
name: kafka-hdfs-sink

x-hadoop: &hadoop
  image: apache/hadoop:3.4.1
  # The image's entry point writes each FILE.XML_key variable into that site file.
  environment: &site
    CORE-SITE.XML_fs.defaultFS: hdfs://namenode:8020
    CORE-SITE.XML_hadoop.tmp.dir: /data/hadoop
    HDFS-SITE.XML_dfs.replication: "1"
    HDFS-SITE.XML_dfs.permissions.enabled: "false"
    HDFS-SITE.XML_dfs.namenode.safemode.extension: "0"
    HDFS-SITE.XML_dfs.namenode.datanode.registration.ip-hostname-check: "false"
    HADOOP_HEAPSIZE_MAX: 512m

x-probe: &probe
  interval: 5s
  timeout: 20s
  retries: 36

x-app: &app
  build: .
  restart: on-failure
  read_only: true
  volumes:
    - ./deploy/compose:/app/job:ro
  environment:
    KAFKA_BROKERS: kafka:19092
    TABLE_PATH: hdfs://namenode:8020/warehouse/orders
    WEBHDFS_URL: http://namenode:9870
    REDIS_URL: redis://redis:6379
    METASTORE_URI: thrift://metastore:9083
    KAFKA_HDFS_SINK_HTTP: 0.0.0.0:9464

x-replica: &replica
  <<: *app
  command: [run, job/orders.yaml, --log-format, text]
  # The last checkpoint may take 25 s.
  stop_grace_period: 35s
  depends_on:
    topic: { condition: service_completed_successfully }
    datanode: { condition: service_healthy }
    metastore: { condition: service_healthy }
    redis: { condition: service_healthy }
  healthcheck:
    <<: *probe
    test: [CMD, node, -e, "fetch('http://127.0.0.1:9464/readyz').then(({ ok }) => process.exit(ok ? 0 : 1))"]

services:
  kafka:
    image: apache/kafka:4.1.0
    hostname: kafka
    ports: ["127.0.0.1:9092:9092"]
    environment:
      KAFKA_NODE_ID: "1"
      KAFKA_PROCESS_ROLES: broker,controller
      KAFKA_CONTROLLER_QUORUM_VOTERS: 1@kafka:19093
      KAFKA_CONTROLLER_LISTENER_NAMES: CONTROLLER
      KAFKA_INTER_BROKER_LISTENER_NAME: INSIDE
      KAFKA_LISTENERS: INSIDE://:19092,OUTSIDE://:9092,CONTROLLER://:19093
      KAFKA_ADVERTISED_LISTENERS: INSIDE://kafka:19092,OUTSIDE://127.0.0.1:9092
      KAFKA_LISTENER_SECURITY_PROTOCOL_MAP: INSIDE:PLAINTEXT,OUTSIDE:PLAINTEXT,CONTROLLER:PLAINTEXT
      KAFKA_LOG_DIRS: /var/lib/kafka/data
      KAFKA_OFFSETS_TOPIC_REPLICATION_FACTOR: "1"
      KAFKA_TRANSACTION_STATE_LOG_REPLICATION_FACTOR: "1"
      KAFKA_TRANSACTION_STATE_LOG_MIN_ISR: "1"
      KAFKA_HEAP_OPTS: -Xmx512m
    healthcheck:
      <<: *probe
      test: [CMD, /opt/kafka/bin/kafka-topics.sh, --bootstrap-server, "kafka:19092", --list]

  topic:
    image: apache/kafka:4.1.0
    command: /opt/kafka/bin/kafka-topics.sh --bootstrap-server kafka:19092 --create --if-not-exists --topic orders --partitions 4
    depends_on:
      kafka: { condition: service_healthy }

  namenode:
    <<: *hadoop
    hostname: namenode
    # The entry point formats the NameNode if this folder is missing.
    environment:
      <<: *site
      ENSURE_NAMENODE_DIR: /data/hadoop/dfs/name
    command: [hdfs, namenode]
    ports: ["127.0.0.1:9870:9870"]

  datanode:
    <<: *hadoop
    hostname: datanode
    command: [hdfs, datanode]
    depends_on: [namenode]
    healthcheck:
      <<: *probe
      test: [CMD-SHELL, "hdfs dfsadmin -report -live | grep -qF 'Live datanodes (1)'"]

  metastore:
    image: apache/hive:4.0.1
    environment:
      SERVICE_NAME: metastore
    ports: ["127.0.0.1:9083:9083"]
    healthcheck:
      <<: *probe
      test: [CMD, bash, -c, "exec 3<>/dev/tcp/127.0.0.1/9083"]

  redis:
    image: redis:7.4
    command: [redis-server, --save, ""]
    ports: ["127.0.0.1:6379:6379"]
    healthcheck:
      <<: *probe
      test: [CMD, redis-cli, ping]

  producer:
    <<: *app
    # kafkajs sets a timer in the past, which is harmless.
    entrypoint: [node, --disable-warning=TimeoutNegativeWarning, job/produce.mjs]
    init: true
    depends_on:
      topic: { condition: service_completed_successfully }

  sink-1:
    <<: *replica
    ports: ["127.0.0.1:9464:9464"]

  sink-2:
    <<: *replica
    ports: ["127.0.0.1:9465:9464"]
