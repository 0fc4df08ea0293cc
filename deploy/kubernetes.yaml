# Two replicas of one connector. Set the image and the addresses, then: kubectl apply -f deploy/kubernetes.yaml
# They need no volume, Service or stable name: all state is in the table's folder. See docs/deployment.md.
apiVersion: v1
kind: ConfigMap
metadata:
  name: orders-sink
data:
  orders.yaml: |
    name: orders
    source:
      brokers: kafka:9092
      topics: orders
    schema:
      order_id: BIGINT
      user_id: STRING
      order_amount: DECIMAL(10,2)
      log_ts: TIMESTAMP(3)
    watermark: { column: log_ts, delay: 5s }
    sink:
      path: webhdfs://namenode:9870/warehouse/orders
      user: sink
      format: parquet
      partitionBy:
        dt: DATE_FORMAT(log_ts, 'yyyy-MM-dd')
        hour: DATE_FORMAT(log_ts, 'HH')
      partitionCommit:
        trigger: partition-time
        timestampPattern: $dt $hour:00:00
        delay: 1h
    redis:
      url: redis://redis:6379
      password: ${REDIS_PASSWORD}
    memory: 256MB
    http: 0.0.0.0:9464
---
apiVersion: apps/v1
kind: Deployment
metadata:
  name: orders-sink
spec:
  replicas: 2
  strategy:
    rollingUpdate: { maxSurge: 1, maxUnavailable: 0 }
  # A pod with a refused change ends soon after it starts. This keeps the old pods running meanwhile.
  minReadySeconds: 30
  selector:
    matchLabels: { app.kubernetes.io/name: orders-sink }
  template:
    metadata:
      labels: { app.kubernetes.io/name: orders-sink }
      annotations:
        prometheus.io/scrape: "true"
        prometheus.io/port: "9464"
    spec:
      # After SIGTERM, the last checkpoint may take 25 s.
      terminationGracePeriodSeconds: 35
      automountServiceAccountToken: false
      # A Service named kafka-hdfs-sink would add variables that look like the program's own.
      enableServiceLinks: false
      securityContext:
        runAsNonRoot: true
        seccompProfile: { type: RuntimeDefault }
      containers:
        - name: sink
          image: kafka-hdfs-sink:0.1.0
          args: [run, /etc/sink/orders.yaml, --log-format, json]
          env:
            # kubectl create secret generic orders-sink --from-literal=redis-password=...
            - name: REDIS_PASSWORD
              valueFrom:
                secretKeyRef: { name: orders-sink, key: redis-password }
          ports:
            - { name: http, containerPort: 9464 }
          startupProbe:
            httpGet: { path: /healthz, port: http }
            periodSeconds: 2
            failureThreshold: 60
          livenessProbe:
            httpGet: { path: /healthz, port: http }
            periodSeconds: 15
            timeoutSeconds: 10
            failureThreshold: 4
          readinessProbe:
            httpGet: { path: /readyz, port: http }
            periodSeconds: 5
            timeoutSeconds: 5
          resources:
            requests: { cpu: 500m, memory: 512Mi }
            limits: { memory: 1Gi }
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: { drop: [ALL] }
          volumeMounts:
            - { name: job, mountPath: /etc/sink, readOnly: true }
      volumes:
        - name: job
          configMap: { name: orders-sink }
