import assert from 'node:assert/strict';
import { describe, it } from 'node:test';
import {
  assertSettings,
  type ChunJunJob,
  chunJunJob,
  type Keys,
  loadText,
  refusalOf,
  sqlJob,
} from '../../support/job-files.js';

type Case<Job> = [Job, Record<string, unknown>, RegExp?];

function check<Job>(title: string, file: string, textOf: (job: Job) => string, cases: Case<Job>[]) {
  describe(title, () => {
    for (const [job, expected, notice] of cases) {
      it(JSON.stringify(job), async () => {
        const { connectors, notices } = await loadText(file, textOf(job));
        assertSettings(connectors[0], expected);
        assert.equal(notices.length, notice ? 1 : 0, notices.join('\n'));
        if (notice) assert.match(notices[0], notice);
      });
    }
  });
}

const columns = (...pairs: string[]) => pairs.map((pair) => ({ name: pair.split(' ')[0], type: pair.split(' ')[1] }));
const text = { fileType: 'text' };
const orc = { fileType: 'ORC' };

check<object>('hdfswriter', 'job.json', (writer) => chunJunJob({ writer }), [
  [
    {},
    {
      'sink.path': 'hdfs://localhost:8020/landed',
      'sink.writeMode': 'append',
      'sink.compression': 'snappy',
      'sink.fileSuffix': '.snappy',
      'sink.parquet.rowGroupSize': 134217728,
      'sink.parquet.dictionary': true,
      'sink.rolling': undefined,
      parallelism: 1,
    },
  ],
  [{ path: 'hdfs://ns/a/', fileName: 'pt=1' }, { 'sink.path': 'hdfs://ns/a/pt=1' }],
  [{ defaultFS: 'ns' }, { 'sink.path': 'hdfs://ns/landed' }],
  [{ defaultFS: 'file:///' }, { 'sink.path': 'file:///landed' }],
  [{ writeMode: 'OVERWRITE' }, { 'sink.writeMode': 'overwrite' }],
  [
    {
      hadoopConfig: {
        'hadoop.user.name': 'etl',
        'dfs.nameservices': 'ns',
        principal: 'p@R',
        principalFile: '/k',
        'java.security.krb5.conf': '/c',
      },
    },
    {
      'sink.user': 'etl',
      'sink.hadoopConfig': { 'dfs.nameservices': 'ns' },
      'sink.kerberos': { principal: 'p@R', keytab: '/k', config: '/c' },
    },
  ],
  [
    text,
    {
      'sink.format': 'hive-text',
      'sink.fileSuffix': '',
      'sink.compression': 'none',
      'sink.hiveText.delimiter': '\x01',
      'sink.hiveText.nullLiteral': '\\N',
      'sink.hiveText.binary': 'list',
      'sink.hiveText.charset': 'UTF-8',
    },
  ],
  [
    { ...text, fieldDelimiter: '||', encoding: 'GBK' },
    { 'sink.hiveText.delimiter': '||', 'sink.hiveText.charset': 'GBK' },
  ],
  [
    { ...text, compress: 'gzip' },
    { 'sink.compression': 'gzip', 'sink.fileSuffix': '.gz' },
  ],
  [
    { ...text, compress: 'BZIP2' },
    { 'sink.compression': 'bzip2', 'sink.fileSuffix': '.bz2' },
  ],
  [orc, { 'sink.format': 'orc', 'sink.compression': 'zlib', 'sink.fileSuffix': '' }],
  [
    { ...orc, compress: 'SNAPPY' },
    { 'sink.compression': 'snappy', 'sink.fileSuffix': '.snappy' },
  ],
  [
    { ...orc, compress: 'GZIP' },
    { 'sink.compression': 'zlib', 'sink.fileSuffix': '.gz' },
  ],
  [{ ...orc, compress: 'BZIP' }, { 'sink.compression': 'zlib', 'sink.fileSuffix': '.bz' }, /ORC has no BZIP/],
  [
    { ...orc, compress: 'LZ4' },
    { 'sink.compression': 'lz4', 'sink.fileSuffix': '.lz4' },
  ],
  [{ compress: 'GZIP' }, { 'sink.compression': 'gzip', 'sink.fileSuffix': '.gz' }],
  [{ compress: 'LZO' }, { 'sink.compression': 'lzo', 'sink.fileSuffix': '.lzo' }],
  [{ maxFileSize: 4096 }, { 'sink.rolling.fileSize': 4096, 'sink.rolling.rolloverInterval': 0 }],
  [{ nextCheckRows: 9 }, {}, /no effect here: writer.parameter.nextCheckRows/],
  [
    { rowGroupSize: 65536, enableDictionary: false },
    { 'sink.parquet.rowGroupSize': 65536, 'sink.parquet.dictionary': false },
  ],
  [{ rowGroupSIze: '65536' }, { 'sink.parquet.rowGroupSize': 65536 }],
  [{ column: columns('a int', 'b varchar(9)') }, { 'sink.columns': { a: 'CAST(id AS INT)', b: 'name' } }],
  [{ column: columns('a decimal', 'b string') }, { 'sink.columns.a': 'CAST(id AS DECIMAL(10,0))' }],
  [
    { fullColumnName: ['NAME', 'gap', 'id'], fullColumnType: ['string', 'date', 'bigint'] },
    { 'sink.columns': { NAME: 'name', gap: 'CAST(NULL AS DATE)', id: 'id' } },
  ],
  [
    {
      ...text,
      fullColumnName: ['a', 'b', 'c'],
      column: [
        { name: 'id', type: 'bigint', index: 2 },
        { name: 'name', type: 'string', index: 0 },
      ],
    },
    { 'sink.columns': { a: 'name', b: 'CAST(NULL AS STRING)', c: 'id' } },
  ],
  [
    {
      column: [
        { name: 'id', type: 'bigint', isPart: true, value: '1', format: 'yyyy' },
        { name: 'name', type: 'string' },
      ],
    },
    { 'sink.columns.id': 'id' },
    /no effect here/,
  ],
]);

check<object>('kafkareader', 'job.json', (reader) => chunJunJob({ reader }), [
  [
    {},
    {
      'source.topics': ['events'],
      'source.format': 'json',
      'source.offsetsGroup': undefined,
      schema: { id: 'BIGINT', name: 'STRING' },
    },
  ],
  [{ topic: 'a;b' }, { 'source.topics': ['a', 'b'] }],
  [{ topic: undefined, topics: ['c', 'd'] }, { 'source.topics': ['c', 'd'] }],
  [
    { mode: undefined, groupId: 'g' },
    { 'source.startFrom': 'group', 'source.offsetsGroup': 'g' },
    /Where g has no offset/,
  ],
  [{ mode: 'latest-offset' }, { 'source.startFrom': 'latest' }],
  [{ mode: 'timestamp', timestamp: 1000 }, { 'source.startFrom': { time: 1000 } }],
  [{ mode: 'specific-offsets', offset: 'partition:0,offset:42' }, { 'source.startFrom': { offsets: { 0: 42 } } }],
  [
    { consumerSettings: { 'bootstrap.servers': 'a:1,b:2', 'auto.commit.enable': 'false' } },
    { 'source.brokers': ['a:1', 'b:2'] },
    /no effect here/,
  ],
  [{ encoding: 'GBK' }, { 'source.charset': 'GBK' }],
  [
    { codec: undefined, column: columns('id long', 'message text') },
    { 'source.format': 'raw', 'source.raw.column': 'message' },
  ],
  [
    { column: columns('id short', 'message string') },
    { 'schema.id': 'SMALLINT', 'source.json.messageField': 'message' },
  ],
  [
    { column: columns('id integer', 'name time') },
    { schema: { id: 'INT', name: 'TIME(0)' }, 'sink.columns.name': 'CAST(name AS STRING)' },
  ],
  [
    {
      column: [
        { name: 'id', type: 'long', value: 7 },
        { name: 'name', type: 'string' },
      ],
    },
    { 'sink.columns.id': "CAST('7' AS BIGINT)", schema: { name: 'STRING' } },
  ],
  [
    {
      column: [
        { name: 'id', type: 'long' },
        { name: 'at', type: 'datetime', format: 'yyyy/MM/dd' },
      ],
    },
    { 'source.timestamps.columns.at.pattern': 'yyyy/MM/dd', 'sink.columns.name': /^DATE_FORMAT/ },
  ],
  [{ column: undefined }, { schema: { id: 'BIGINT', name: 'STRING' } }],
]);

const TYPES = 'BOOLEAN TINYINT SMALLINT INT BIGINT FLOAT DOUBLE DECIMAL STRING VARCHAR CHAR TIMESTAMP DATE BINARY';
const column = columns(...TYPES.split(' ').map((type) => `c_${type} ${type}`));

check<ChunJunJob>('a JSON job', 'job.json', chunJunJob, [
  [{ names: ['kafkasource', 'hdfssink'] }, { 'sink.format': 'parquet' }],
  [
    { setting: { speed: { channel: 3, readerChannel: -1, writerChannel: -1, bytes: 0 } } },
    { parallelism: 3, rateLimit: undefined },
  ],
  [{ setting: { speed: { readerChannel: 2, writerChannel: 4, bytes: 1000 } } }, { parallelism: 4, rateLimit: 1000 }],
  [{ setting: { restore: { isRestore: true, isStream: true } } }, {}, /no effect here: setting.restore/],
  ...['text', 'orc', 'parquet'].map(
    (fileType): Case<ChunJunJob> => [
      { reader: { column }, writer: { column, fileType } },
      { 'schema.c_BINARY': 'BYTES', 'schema.c_TIMESTAMP': 'TIMESTAMP(9)' },
    ],
  ),
]);

const hdfsTable = (keys: Keys) =>
  sqlJob({
    kafka: { connector: 'kafka-x' },
    files: {
      connector: 'hdfs-x',
      format: undefined,
      path: '/landed',
      'default-fs': 'hdfs://ns',
      'file-type': 'text',
      ...keys,
    },
    sinkColumns: '(id BIGINT, name STRING)',
    insert: 'INSERT INTO landed SELECT id, name FROM events',
  });

check<Keys>('hdfs-x', 'job.sql', hdfsTable, [
  [{}, { 'sink.path': 'hdfs://ns/landed', 'sink.hiveText.nullLiteral': 'null', 'sink.hiveText.delimiter': '\x01' }],
  [
    { 'file-name': 'pt=1', 'write-mode': 'overwrite' },
    { 'sink.path': 'hdfs://ns/landed/pt=1', 'sink.writeMode': 'overwrite' },
  ],
  [
    { 'field-delimiter': '\\t', encoding: 'GBK', compress: 'GZIP' },
    { 'sink.hiveText.delimiter': '\t', 'sink.hiveText.charset': 'GBK', 'sink.fileSuffix': '.gz' },
  ],
  [
    { 'properties.hadoop.user.name': 'etl', 'properties.dfs.nameservices': 'ns' },
    { 'sink.user': 'etl', 'sink.hadoopConfig': { 'dfs.nameservices': 'ns' } },
  ],
  [
    { 'file-type': 'parquet', 'enable-dictionary': 'false', 'max-file-size': '4096', 'sink.parallelism': '2' },
    { 'sink.parquet.dictionary': false, 'sink.rolling.fileSize': 4096, parallelism: 2 },
  ],
  [
    { 'file-type': undefined, fileType: 'orc', fileName: 'pt=1' },
    { 'sink.format': 'orc', 'sink.path': /pt=1$/ },
  ],
  [{ 'next-check-rows': '9' }, {}, /no effect here: next-check-rows/],
]);

describe('a ChunJun job that cannot be honoured', () => {
  const cases: [ChunJunJob, RegExp][] = [
    [
      { writer: { fileTyp: 'orc', fileType: undefined } },
      /^job.json:\d+:\d+: writer.parameter.fileTyp: unknown key\n.*Did you mean writer.parameter.fileType/,
    ],
    [{ writer: { column: ['*'] } }, /each column needs a name and a type/],
    [{ writer: { column: columns('id array<int>') } }, /ChunJun has no ARRAY columns/],
    [{ writer: { column: columns('a int', 'b int', 'c int') } }, /the reader gives 2 columns, but the writer takes 3/],
    [{ writer: { compress: 'bzip2' } }, /compress: "bzip2" is not supported/],
    [{ writer: { finishedFileName: '_SUCCESS' } }, /finishedFileName.*\n.*sink.partitionCommit/],
    [{ reader: { codec: 'text' } }, /every row would be empty/],
    [{ reader: { deserialization: 'ticdc' } }, /would change the data/],
    [{ names: ['mysqlreader', 'hdfswriter'] }, /reader.name: "mysqlreader" is not supported/],
  ];
  for (const [job, message] of cases) {
    it(JSON.stringify(job), async () => assert.match(await refusalOf('job.json', chunJunJob(job)), message));
  }
});

describe('JSON as people write it', () => {
  it('takes comments, trailing commas, a BOM, CRLF and bare parameters', async () => {
    const clean = chunJunJob({ setting: { speed: { channel: 2 } } });
    const saved = `\uFEFF// 订单; "x"\n${clean}`
      .replace('"channel": 2', '/* 并发 */ "channel": ${n},')
      .replaceAll('\n', '\r\n');
    assert.deepEqual(await loadText('job.json', saved, { params: { n: '2' } }), await loadText('job.json', clean));
  });

  it('keeps a parameter as one value', async () => {
    const job = chunJunJob({ writer: { fileType: 'text', fieldDelimiter: '${part}' } });
    const { connectors } = await loadText('job.json', job, { params: { part: 'a", "writeMode": "overwrite' } });
    assertSettings(connectors[0], {
      'sink.hiveText.delimiter': /^a", "writeMode": "overwrite$/,
      'sink.writeMode': 'append',
    });
  });
});
