import assert from 'node:assert/strict';
import { describe, it } from 'node:test';
import {
  assertSettings,
  type Keys,
  loadText,
  refusalOf,
  type SqlJob,
  saveJob,
  sqlJob,
} from '../../support/job-files.js';

const MB = 2 ** 20;
const MINUTE = 60_000;
const NO_EFFECT = 'have no effect here';

/** The keys, the settings that they must give, and the one notice, if any. */
type Case = [Keys, Record<string, unknown>, RegExp?];

function check(title: string, jobOf: (keys: Keys) => SqlJob, cases: Case[]) {
  describe(title, () => {
    for (const [keys, expected, notice] of cases) {
      it(JSON.stringify(keys), async () => {
        const { connectors, notices } = await loadText('job.sql', sqlJob(jobOf(keys)));
        assertSettings(connectors[0], expected);
        assert.equal(notices.length, notice ? 1 : 0, notices.join('\n'));
        if (notice) assert.match(notices[0], notice);
      });
    }
  });
}

const policy = saveJob('policy.mjs', 'export function commit() {}');
const extractor = saveJob('extractor.mjs', 'export default () => 0;');
const rolling = (key: string) => `sink.rolling-policy.${key}`;
const HELD = /merged across checkpoints/;

check('a filesystem table', (files) => ({ files }), [
  [
    {},
    {
      'sink.path': 'hdfs://localhost:8020/landed',
      'sink.fileSuffix': '',
      'sink.filePrefix': 'part',
      'sink.defaultPartitionName': '__DEFAULT_PARTITION__',
      'sink.partitionNaming': 'flink',
      'sink.partitionCommit': undefined,
      'sink.compaction': undefined,
      'sink.rolling': undefined,
      'sink.writeMode': 'append',
    },
  ],
  [{ 'partition.default-name': 'none' }, { 'sink.defaultPartitionName': 'none' }],
  [{ format: 'json' }, { 'sink.rolling.fileSize': 128 * MB, 'sink.rolling.rolloverInterval': 30 * MINUTE }],
  [
    { format: 'json', [rolling('file-size')]: '1 gb' },
    {
      'sink.rolling': {
        fileSize: 1024 * MB,
        rolloverInterval: 30 * MINUTE,
        inactivityInterval: 30 * MINUTE,
        checkInterval: MINUTE,
      },
    },
  ],
  [
    {
      format: 'json',
      [rolling('rollover-interval')]: '2 Hours',
      [rolling('inactivity-interval')]: '90sec',
      [rolling('check-interval')]: '500',
    },
    {
      'sink.rolling': {
        fileSize: 128 * MB,
        rolloverInterval: 120 * MINUTE,
        inactivityInterval: 90_000,
        checkInterval: 500,
      },
    },
  ],
  [
    { [rolling('file-size')]: '64 mebibytes' },
    { 'sink.rolling.fileSize': 64 * MB, 'sink.rolling.rolloverInterval': 0 },
  ],
  [{ [rolling('rollover-interval')]: '1min' }, { 'sink.rolling.rolloverInterval': MINUTE }, HELD],
  [{ 'auto-compaction': 'true' }, { 'sink.compaction': { maxAge: 30 * MINUTE } }, HELD],
  [{ 'auto-compaction': 'TRUE', 'compaction.file-size': '256m' }, { 'sink.compaction.fileSize': 256 * MB }, HELD],
  [{ 'compaction.file-size': '256m' }, { 'sink.compaction': undefined }, /no effect here: compaction.file-size/],
  [{ 'sink.parallelism': '3' }, { parallelism: 3 }],
  [{ 'sink.parallelism': '64' }, { parallelism: 8 }, /runs as 8 tasks/],
  [{ 'sink.shuffle-by-partition.enable': 'true' }, {}, RegExp(NO_EFFECT)],
  [
    { connector: 'filesystem-inlong', 'inlong.metric': 'g&s&n' },
    { labels: { groupId: 'g', streamId: 's', nodeId: 'n' } },
  ],
  [
    { connector: 'filesystem-inlong', 'inlong.metric.labels': 'groupId=g&nodeId=n' },
    { labels: { groupId: 'g', nodeId: 'n' } },
  ],
  [{ 'sink.ignore.changelog': 'true', 'metrics.audit.proxy.hosts': 'localhost:1' }, {}, RegExp(NO_EFFECT)],
  [{ 'sink.partition-commit.delay': '1 h' }, { 'sink.partitionCommit': undefined }, /no commit policy/],
]);

const commit = (key: string) => `sink.partition-commit.${key}`;
const byTime = { [commit('trigger')]: 'partition-time' };
const extract = (key: string) => `partition.time-extractor.${key}`;

check('partition commit', (keys) => ({ files: { [commit('policy.kind')]: 'success-file', ...keys } }), [
  [
    {},
    {
      'sink.partitionCommit': {
        trigger: 'process-time',
        delay: 0,
        policies: ['success-file'],
        successFileName: '_SUCCESS',
      },
    },
  ],
  [
    { ...byTime, [commit('delay')]: '1 d' },
    {
      'sink.partitionCommit.trigger': 'partition-time',
      'sink.partitionCommit.delay': 1440 * MINUTE,
      'sink.partitionCommit.timeZone': 'UTC',
    },
  ],
  [
    { ...byTime, [commit('watermark-time-zone')]: 'GMT-08:00' },
    { 'sink.partitionCommit.timeZone': 'GMT-08:00' },
    /sealed early or late/,
  ],
  [{ [commit('success-file.name')]: '_DONE' }, { 'sink.partitionCommit.successFileName': '_DONE' }],
  [
    { [commit('policy.kind')]: 'metastore,success-file' },
    { 'sink.partitionCommit.policies': ['success-file'] },
    /metastore policy does nothing/,
  ],
  [
    {
      [commit('policy.kind')]: 'metastore, success-file',
      'metastore.uri': 'thrift://localhost:9083',
      'metastore.table': 'a.b',
    },
    { 'sink.partitionCommit.policies': ['metastore', 'success-file'], 'sink.metastore.table': 'a.b' },
  ],
  [
    { [commit('policy.kind')]: 'custom', [commit('policy.class')]: './policy.mjs' },
    { 'sink.partitionCommit.policies': [policy] },
  ],
  [
    { ...byTime, [extract('timestamp-pattern')]: '$dt 00', [extract('timestamp-formatter')]: 'yyyy-MM-dd HH' },
    { 'sink.partitionCommit.timestampPattern': '$dt 00', 'sink.partitionCommit.timestampFormatter': 'yyyy-MM-dd HH' },
  ],
  [
    { ...byTime, [extract('kind')]: 'custom', [extract('class')]: 'extractor.mjs' },
    { 'sink.partitionCommit.timeExtractor': extractor },
  ],
]);

const csv = { format: 'csv' };
const json = { format: 'json' };

check('output formats', (files) => ({ files }), [
  [
    {},
    {
      'sink.format': 'parquet',
      'sink.compression': undefined,
      'sink.parquet.timestamps': 'int96',
      'sink.parquet.dictionary': true,
    },
  ],
  [{ 'parquet.compression': 'UNCOMPRESSED' }, { 'sink.compression': 'none' }],
  [{ 'parquet.compression': 'LZ4_RAW' }, { 'sink.compression': 'lz4', 'sink.parquet.lz4Framing': 'raw' }],
  [
    { 'parquet.block.size': '1048576', 'parquet.page.size': '4096', 'parquet.enable.dictionary': 'false' },
    { 'sink.parquet.rowGroupSize': MB, 'sink.parquet.pageSize': 4096, 'sink.parquet.dictionary': false },
  ],
  [{ 'parquet.write.int64.timestamp': 'true' }, { 'sink.parquet.timestamps': 'micros' }],
  [
    { 'parquet.write.int64.timestamp': 'true', 'parquet.timestamp.time.unit': 'millis' },
    { 'sink.parquet.timestamps': 'millis' },
  ],
  [{ format: 'orc' }, { 'sink.format': 'orc', 'sink.compression': undefined }],
  [
    { format: 'orc', 'orc.compress': 'SNAPPY', 'orc.stripe.size': '2097152', 'orc.bloom.filter.columns': 'id,name' },
    { 'sink.compression': 'snappy', 'sink.orc.stripeSize': 2 * MB, 'sink.orc.bloomFilterColumns': ['id', 'name'] },
  ],
  [{ format: 'orc', 'orc.block.padding': 'false' }, {}, /no effect here: orc.block.padding/],
  [{ format: 'avro' }, { 'sink.format': 'avro', 'sink.compression': undefined, 'sink.avro.legacyTimestamps': true }],
  [
    { format: 'avro', 'avro.codec': 'deflate', 'avro.timestamp_mapping.legacy': 'false' },
    { 'sink.compression': 'deflate', 'sink.avro.legacyTimestamps': false },
  ],
  [
    csv,
    {
      'sink.csv': {
        delimiter: ',',
        quote: '"',
        nullLiteral: '',
        quoteNullText: false,
        arrayDelimiter: ';',
        scientificDecimals: true,
      },
    },
  ],
  [
    { ...csv, 'csv.field-delimiter': '\\u0001', 'csv.quote-character': "'", 'csv.escape-character': '\\' },
    { 'sink.csv.delimiter': '\x01', 'sink.csv.quote': "'", 'sink.csv.escape': '\\' },
  ],
  [
    { ...csv, 'csv.disable-quote-character': 'true', 'csv.null-literal': 'n/a', 'csv.array-element-delimiter': '|' },
    { 'sink.csv.quote': null, 'sink.csv.nullLiteral': 'n/a', 'sink.csv.arrayDelimiter': '|' },
  ],
  [{ ...csv, 'csv.write-bigdecimal-in-scientific-notation': 'false' }, { 'sink.csv.scientificDecimals': false }],
  [{ ...csv, 'csv.allow-comments': 'true', 'csv.ignore-parse-errors': 'true' }, {}, RegExp(NO_EFFECT)],
  [
    json,
    {
      'sink.json': {
        timestamps: 'sql',
        nullKeys: 'reject',
        nullKeyLiteral: 'null',
        omitNulls: false,
        scientificDecimals: true,
      },
    },
  ],
  [
    {
      ...json,
      'json.timestamp-format.standard': 'ISO-8601',
      'json.map-null-key.mode': 'LITERAL',
      'json.map-null-key.literal': '?',
      'json.encode.decimal-as-plain-number': 'true',
      'json.encode.ignore-null-fields': 'true',
    },
    {
      'sink.json': {
        timestamps: 'iso-8601',
        nullKeys: 'literal',
        nullKeyLiteral: '?',
        omitNulls: true,
        scientificDecimals: false,
      },
    },
  ],
  [
    { format: 'debezium-json', 'debezium-json.map-null-key.mode': 'DROP' },
    { 'sink.format': 'debezium-json', 'sink.json.nullKeys': 'drop' },
  ],
  [
    { format: 'canal-json', 'canal-json.timestamp-format.standard': 'ISO-8601' },
    { 'sink.format': 'canal-json', 'sink.json.timestamps': 'iso-8601' },
  ],
]);

check(
  'raw files',
  (keys) => ({
    files: { format: 'raw', ...keys },
    sinkColumns: '(name STRING)',
    insert: 'INSERT INTO landed SELECT name FROM events',
  }),
  [
    [{}, { 'sink.raw': { charset: 'UTF-8', endianness: 'big-endian', lineBreaks: 'keep' } }],
    [
      { 'raw.charset': 'GBK', 'raw.endianness': 'little-endian' },
      { 'sink.raw.charset': 'GBK', 'sink.raw.endianness': 'little-endian' },
    ],
  ],
);

const start = (key: string) => `scan.startup.${key}`;
const noMode = { [start('mode')]: undefined };
const JAAS = 'org.apache.kafka.common.security.plain.PlainLoginModule required username="u" password="pw";';

check('a kafka table', (kafka) => ({ kafka }), [
  [
    {},
    {
      'source.topics': ['events'],
      'source.brokers': ['localhost:9092'],
      'source.stopAt': undefined,
      'source.conversion': 'flink',
      'source.timestamps.standard': 'sql',
      onBadRecord: 'fail',
      'watermark.column': 'ts',
      'watermark.delay': 5000,
    },
  ],
  [{ topic: 'a;b' }, { 'source.topics': ['a', 'b'] }],
  [{ topic: undefined, 'topic-pattern': 'a.*' }, { 'source.topicPattern': 'a.*' }],
  [noMode, { 'source.startFrom': 'group', 'source.startFallback': 'earliest' }, /No group is named.*earliest/],
  [
    { ...noMode, 'properties.group.id': 'g' },
    { 'source.startFrom': 'group', 'source.offsetsGroup': 'g', 'source.groupId': undefined },
    /Where g has no offset.*earliest/,
  ],
  [{ ...noMode, 'properties.auto.offset.reset': 'latest' }, { 'source.startFallback': 'latest' }],
  [{ ...noMode, 'properties.auto.offset.reset': 'none' }, { 'source.startFallback': 'fail' }],
  [{ [start('mode')]: 'latest-offset' }, { 'source.startFrom': 'latest' }],
  [
    { [start('mode')]: 'timestamp', [start('timestamp-millis')]: '1716174000000' },
    { 'source.startFrom': { time: 1716174000000 } },
  ],
  [
    { [start('mode')]: 'specific-offsets', [start('specific-offsets')]: 'partition:0,offset:7;partition:1,offset:9' },
    { 'source.startFrom': { offsets: { 0: 7, 1: 9 } } },
  ],
  [{ 'scan.bounded.mode': 'unbounded' }, { 'source.stopAt': undefined }],
  [{ 'scan.bounded.mode': 'latest-offset' }, { 'source.stopAt': 'latest' }],
  [{ 'scan.bounded.mode': 'group-offsets', 'properties.group.id': 'g' }, { 'source.stopAt': 'group' }],
  [{ 'scan.bounded.mode': 'timestamp', 'scan.bounded.timestamp-millis': '5' }, { 'source.stopAt': { time: 5 } }],
  [
    { 'scan.bounded.mode': 'specific-offsets', 'scan.bounded.specific-offsets': 'partition:2,offset:3' },
    { 'source.stopAt': { offsets: { 2: 3 } } },
  ],
  [{ 'scan.topic-partition-discovery.interval': '0' }, { 'source.discoveryInterval': 0 }],
  [{ 'scan.watermark.idle-timeout': '1 min' }, { 'watermark.idleTimeout': MINUTE }],
  [{ 'properties.isolation.level': 'read_uncommitted' }, { 'source.isolation': 'read_uncommitted' }],
  [
    {
      'properties.security.protocol': 'SASL_SSL',
      'properties.sasl.mechanism': 'PLAIN',
      'properties.sasl.jaas.config': JAAS,
    },
    { 'source.properties': { 'security.protocol': 'SASL_SSL', 'sasl.mechanism': 'PLAIN', 'sasl.jaas.config': JAAS } },
  ],
  [
    { connector: 'kafka-x', 'scan.parallelism': '2', 'properties.max.poll.records': '9' },
    {},
    /no effect here: properties.max.poll.records, scan.parallelism\.$/,
  ],
  [{ 'json.fail-on-missing-field': 'true' }, { 'source.json.failOnMissingField': true }],
  [
    { 'json.ignore-parse-errors': 'true' },
    { 'source.ignoreParseErrors': true, onBadRecord: 'reject', 'rejects.maxShare': 1 },
  ],
  [
    { format: undefined, 'value.format': 'json', 'value.json.timestamp-format.standard': 'ISO-8601' },
    { 'source.timestamps.standard': 'iso-8601' },
  ],
  [
    {
      ...csv,
      'csv.field-delimiter': '\\t',
      'csv.allow-comments': 'true',
      'csv.null-literal': '-',
      'csv.ignore-parse-errors': 'true',
    },
    {
      'source.csv.delimiter': '\t',
      'source.csv.allowComments': true,
      'source.csv.nullLiteral': '-',
      'source.ignoreParseErrors': true,
    },
  ],
  [{ format: 'avro' }, { 'source.format': 'avro' }],
  [
    {
      format: 'avro-confluent',
      'avro-confluent.url': 'http://localhost:8081',
      'avro-confluent.basic-auth.user-info': 'u:p:q',
    },
    { 'source.avro.registry': { url: 'http://localhost:8081', username: 'u', password: 'p:q' } },
  ],
  [
    { 'key.format': 'json', 'key.fields': 'id;name' },
    { 'source.key.fields': ['id', 'name'], 'source.key.valueFields': 'all' },
  ],
  [
    { 'key.format': 'raw', 'key.fields': 'name', 'key.fields-prefix': 'na', 'value.fields-include': 'EXCEPT_KEY' },
    { 'source.key.format': 'raw', 'source.key.prefix': 'na', 'source.key.valueFields': 'except-key' },
  ],
]);

check('change events', (kafka) => ({ kafka, files: { format: 'debezium-json' } }), [
  [{ format: 'debezium-json', 'debezium-json.schema-include': 'true' }, { 'source.debezium.schemaInclude': true }],
  [
    { format: 'canal-json', 'canal-json.database.include': 'a.*', 'canal-json.table.include': 'b' },
    { 'source.canal': { database: 'a.*', table: 'b' } },
  ],
  [
    { format: 'canal-json-inlong', 'canal-json-inlong.ignore-parse-errors': 'true' },
    { 'source.format': 'canal-json', 'source.ignoreParseErrors': true },
  ],
]);

check('SET', (set) => ({ set }), [
  [{ 'execution.checkpointing.interval': '3 min' }, { 'checkpoint.interval': 3 * MINUTE }],
  [{ 'table.exec.source.idle-timeout': '30s' }, { 'watermark.idleTimeout': 30_000 }],
  [{ 'table.exec.source.idle-timeout': '0 ms' }, { 'watermark.idleTimeout': undefined }],
  [{ 'table.local-time-zone': 'Asia/Tokyo' }, { timeZone: 'Asia/Tokyo', 'watermark.timeZone': 'UTC' }],
  [{ 'parallelism.default': '4' }, { parallelism: 4 }],
  [{ 'pipeline.name': 'My job' }, { labels: { pipeline: 'My job' } }],
  [
    { 'state.backend': 'rocksdb', 'restart-strategy': 'none' },
    {},
    /no effect here: state.backend, restart-strategy\.$/,
  ],
]);

describe("the process's zone, which stands for the JVM's", () => {
  const load = async (job: SqlJob) =>
    (await loadText('job.sql', sqlJob(job), { env: { TZ: 'Asia/Shanghai' } })).connectors[0];

  it('is the default zone, and shifts Parquet timestamps unless utc-timezone is set', async () => {
    assertSettings(await load({}), { timeZone: 'Asia/Shanghai', 'sink.parquet.shiftTimestamps': true });
    assertSettings(await load({ files: { 'parquet.utc-timezone': 'true' } }), {
      'sink.parquet.shiftTimestamps': false,
    });
  });

  it('does not shift an instant as Flink does, and says so', async () => {
    const job = sqlJob({ sinkColumns: '(t TIMESTAMP_LTZ(3))', insert: 'INSERT INTO landed SELECT ts FROM events' });
    const { notices } = await loadText('job.sql', job, { env: { TZ: 'Asia/Shanghai' } });
    assert.match(notices.join('\n'), /t: the true instant is stored, where Flink shifts it by Asia\/Shanghai/);
  });

  it("shifts them whatever the session's zone is", async () => {
    const connector = await load({ set: { 'table.local-time-zone': 'UTC' } });
    assertSettings(connector, { timeZone: 'UTC', 'sink.parquet.shiftTimestamps': 'Asia/Shanghai' });
  });
});

describe('what would change the data is refused', () => {
  const cases: [SqlJob, RegExp][] = [
    [
      { files: { 'sink.partition-commit.dealy': '1h' } },
      /^job.sql:2:\d+: sink.partition-commit.dealy: unknown key\n {2}Fix: Did you mean sink.partition-commit.delay\?$/,
    ],
    [{ files: { 'csv.field-delimiter': ';' } }, /csv.field-delimiter: unknown key/],
    [{ files: { format: 'parqet' } }, /Did you mean parquet\?/],
    [{ files: { path: undefined } }, /path: this key needs a value/],
    [{ files: { path: 's3a://bucket/t' } }, /^job.sql:2:\d+: path: s3a:\/\/ is not a file system/],
    [
      { files: { [rolling('file-size')]: 'big' } },
      /^job.sql:2:\d+: sink.rolling-policy.file-size: "big" is not a size/,
    ],
    [
      { files: { [commit('policy.kind')]: 'custom', [commit('policy.class')]: 'com.x.Policy' } },
      /Java class com.x.Policy cannot run here\n.*'.\/policy.mjs'/,
    ],
    [
      { files: { [extract('kind')]: 'custom', [extract('class')]: 'com.x.Time' } },
      /Java class com.x.Time cannot run here\n.*'.\/extractor.mjs'/,
    ],
    [{ files: { format: 'orc', 'orc.encrypt': 'k:name' } }, /orc.encrypt: .* would change the data/],
    [{ kafka: { connector: 'upsert-kafka' } }, /rows cannot be read from "upsert-kafka"/],
    [
      { kafka: { 'properties.interceptor.classes': 'x.Y' } },
      /interceptor.classes: this Kafka client setting is not supported/,
    ],
    [{ kafka: { [start('mode')]: 'timestamp' } }, /scan.startup.timestamp-millis: this key needs a value/],
    [
      { kafka: { format: 'canal-json' }, files: { 'sink.ignore.changelog': 'true' } },
      /^job.sql:3:1: canal-json gives updates and deletes/,
    ],
    [{ set: { 'execution.savepoint.path': '/sp' } }, /savepoint.path.*\n.*group-offsets/],
    [{ set: { 'table.exec.legacy-cast-behaviour': 'ENABLED' } }, /would change the data/],
    [
      { set: { 'table.local-time-zone': 'Mars/Base' } },
      /^job.sql:1:5: table.local-time-zone: "Mars\/Base" is not a time zone/,
    ],
  ];
  for (const [job, message] of cases) {
    it(JSON.stringify(job), async () => assert.match(await refusalOf('job.sql', sqlJob(job)), message));
  }
});
