# Prometheus alert rules for kafka-hdfs-sink. Add this file to `rule_files`.
# The thresholds suit hourly partitions and the default checkpoint interval; docs/monitoring.md explains each.
groups:
  - name: kafka-hdfs-sink
    rules:
      - alert: SinkDown
        # The second half covers replicas that are gone altogether, whose series have ended.
        expr: |
          max by (connector) (kafka_hdfs_sink_up) == 0
          or (max by (connector) (max_over_time(kafka_hdfs_sink_up[1d])) unless max by (connector) (kafka_hdfs_sink_up))
        for: 5m
        labels: { severity: critical }
        annotations:
          summary: No replica of {{ $labels.connector }} is running.
          description: The last lines of its log give the cause and the fix.

      - alert: SinkTaskStuck
        expr: kafka_hdfs_sink_stuck_tasks > 0
        for: 5m
        labels: { severity: critical }
        annotations:
          summary: A task of {{ $labels.connector }} is stuck.
          description: Restart {{ $labels.instance }}, and look for a plug-in that does not return.

      - alert: SinkNotCommitting
        expr: |
          sum by (connector) (max by (connector, topic) (kafka_hdfs_sink_lag_offsets)) > 0
          unless min by (connector) (kafka_hdfs_sink_checkpoint_age_seconds) < 600
        for: 5m
        labels: { severity: critical }
        annotations:
          summary: Records wait, and {{ $labels.connector }} commits nothing.
          description: The log names the server that is away. Act before Kafka's retention deletes the records.

      - alert: SinkKafkaUnreachable
        expr: max by (connector) (kafka_hdfs_sink_kafka_up) == 0
        for: 10m
        labels: { severity: critical }
        annotations:
          summary: No replica of {{ $labels.connector }} can reach Kafka.
          description: "`kafka-hdfs-sink validate FILE` gives the cause."

      - alert: SinkLagGrowing
        expr: |
          max by (connector, topic) (kafka_hdfs_sink_lag_offsets) > 100000
          and max by (connector, topic) (deriv(kafka_hdfs_sink_lag_offsets[15m])) > 0
        for: 30m
        labels: { severity: warning }
        annotations:
          summary: "{{ $labels.connector }} is falling behind {{ $labels.topic }}."
          description: Add replicas or raise parallelism, up to the number of Kafka partitions.

      - alert: SinkPartitionCommitFailing
        expr: max by (connector) (kafka_hdfs_sink_unsealed_partitions{state="failing"}) > 0
        for: 15m
        labels: { severity: warning }
        annotations:
          summary: A merge or a policy of {{ $labels.connector }} keeps failing.
          description: Rows still land. `kafka-hdfs-sink status FILE` shows the error.

      - alert: SinkPartitionOverdue
        expr: max by (connector) (kafka_hdfs_sink_oldest_unsealed_age_seconds) > 3 * 3600
        for: 15m
        labels: { severity: warning }
        annotations:
          summary: A partition of {{ $labels.connector }} has been unsealed for over three hours.
          description: "`kafka-hdfs-sink status FILE` says what it waits for."

      - alert: SinkRejectingRecords
        expr: |
          sum by (connector) (rate(kafka_hdfs_sink_rejected_records_total[15m]))
          > 0.01 * sum by (connector) (rate(kafka_hdfs_sink_rows_total[15m]))
        for: 15m
        labels: { severity: warning }
        annotations:
          summary: "{{ $labels.connector }} rejects over one record for each hundred rows."
          description: "`status` shows the reasons. Correct the job, then run `kafka-hdfs-sink replay FILE --rejects`."
