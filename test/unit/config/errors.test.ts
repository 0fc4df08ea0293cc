import assert from 'node:assert/strict';
import { describe, it } from 'node:test';
import { MAX_JOB_FILE_BYTES } from '../../../src/base/limits.js';
import { checkConnector, loadJob } from '../../../src/job/load.js';
import { JOB_FOLDER, refusalOf, saveJob } from '../../support/job-files.js';

const JOB = `name: orders
source:
  brokers: [localhost:9092]
  topics: [orders]
schema:
  id: BIGINT
  ts: TIMESTAMP(3)
watermark: { column: ts, delay: 5s }
sink:
  path: /tmp/orders
  format: parquet
  partitionBy:
    dt: DATE_FORMAT(ts, 'yyyy-MM-dd')
  partitionCommit:
    trigger: partition-time
    policies: [success-file]
`;

saveJob('no-commit.mjs', 'export const other = 1;');

describe('an error names the file, the line, the key and the fix', () => {
  const cases: [string, string, RegExp, RegExp][] = [
    ['  format:', '  fromat:', /^job.yaml:11:3: sink.fromat: unknown key$/, /^Did you mean format\?$/],
    ['  topics:', '  Topics:', /^job.yaml:4:3: source.Topics: unknown key$/, /^Did you mean topics\?$/],
    ['  path:', '  paht:', /^job.yaml:10:3: sink.paht: unknown key$/, /^Did you mean path\?$/],
    ['    trigger:', '  trigger:', /^job.yaml:1[56]:\d+: /, /same column/],
    [
      '  format: parquet',
      '  parallelism: 2',
      /^job.yaml:11:3: sink.parallelism: unknown key$/,
      /^Move it to the top level/,
    ],
    [
      'name: orders',
      'name: orders\ncheckpoint.interval: 1s',
      /^job.yaml:2:1: checkpoint.interval: unknown/,
      /nested keys/,
    ],
    [
      'parquet',
      'parqet',
      /^job.yaml:11:3: sink.format: expected parquet, orc.* found "parqet"$/,
      /^Did you mean parquet\?$/,
    ],
    [' parquet', '', /^job.yaml:11:3: sink.format: this key has no value$/, /^Give it parquet/],
    ['  path: /tmp/orders\n', '', /^job.yaml:9:1: sink.path: this key is missing$/, /^Add it/],
    ['5s', '5 sek', /^job.yaml:8:26: watermark.delay: "5 sek" is not a duration such as/, /^Change the value/],
    [':9092', '', /^job.yaml:3:3: source.brokers: each broker must be a host and a port/, /host:port/],
    ['  ts:', '  id:', /^job.yaml:7:3: id is given twice; the first is at job.yaml:6:3$/, /^Remove one/],
    ['  id:', '\tid:', /^job.yaml:6:1: this line is indented with a tab$/, /spaces/],
    ['name: orders', 'name: “orders”', /^job.yaml:1:1: name: this value is in curly quotes$/, /straight/],
    ['name: orders', 'name: ../x', /^job.yaml:1:1: name: "..\/x" is not safe/, /letters/],
    ['name: orders', 'name: ${NAME}', /^job.yaml:1:1: name: NAME has no value$/, /--param NAME=VALUE/],
    ['name: orders', 'name: a\nmemory: 256', /^job.yaml:2:1: memory: 256 bytes is under 1MB/, /no unit is bytes/],
    [
      'watermark: { column: ts, delay: 5s }\n',
      '',
      /^job.yaml:14:5: sink.partitionCommit.trigger: .*needs a watermark/,
      /process-time/,
    ],
    [
      'success-file',
      'sucess-file',
      /^job.yaml:16:16: sink.partitionCommit.policies.0: there is no policy/,
      /success-file\?$/,
    ],
    // From here on, the faults are found by building the stages.
    ['BIGINT', 'BIGNIT', /^job.yaml:6:3: schema.id: .*BIGNIT/, /BIGINT/],
    ['FORMAT(ts', 'FORMAT(tz', /^job.yaml:13:5: sink.partitionBy.dt: .*tz \(at character 13\)$/, /ts/],
    ['DATE_FORMAT', 'DATE_FROMAT', /^job.yaml:13:5: sink.partitionBy.dt: .*DATE_FROMAT/, /DATE_FORMAT/],
    ['yyyy-MM-dd', 'yyyyMMdd', /^job.yaml:14:3: sink.partitionCommit: /, /timestampFormatter/],
    ['column: ts', 'column: id', /^job.yaml:8:14: watermark.column: /, /./],
    ['name: orders', 'name: a\nwhere: id + 1', /^job.yaml:2:1: where: it must be a condition/, /Compare/],
    ['name: orders', 'name: a\ntimeZone: Asia/Shangai', /^job.yaml:2:1: timeZone: .* not a time zone$/, /IANA/],
    ['  topics: [orders]', '  topics: a\n  charset: UTF-9', /^job.yaml:5:3: source.charset: /, /./],
    ['  topics: [orders]', '  topics: a\n  fetchSize: 1', /^job.yaml:5:3: source.fetchSize: /, /1KB/],
    ['name: orders', 'name: a\nhttp: localhost:99999', /^job.yaml:2:1: http: /, /./],
    ['format: parquet', 'compression: bzip2', /^job.yaml:11:3: sink.compression: .*bzip2$/, /snappy/],
    ['/tmp/orders', 'http://localhost:9870/orders', /^job.yaml:10:3: sink.path: /, /webhdfs:\/\//],
    [
      'success-file',
      './gone.mjs',
      /^job.yaml:16:16: sink.partitionCommit.policies.0: There is no module at gone.mjs$/,
      /path/,
    ],
    [
      'success-file',
      'no-commit.mjs',
      /^job.yaml:16:16: .* does not export a function named commit$/,
      /export function/,
    ],
  ];
  for (const [from, to, cause, fix] of cases) {
    it(`${JSON.stringify(from)} as ${JSON.stringify(to)}`, async () => {
      const [first, second] = (
        await refusalOf(
          'job.yaml',
          JOB.replace(from, () => to),
        )
      ).split('\n  Fix: ');
      assert.match(first, cause);
      assert.match(second, fix);
    });
  }

  it('lists several faults at once', async () => {
    const message = await refusalOf('job.yaml', JOB.replace('topics', 'topcs').replace('parquet', 'pq'));
    assert.match(message, /^2 problems:\njob.yaml:4:3: [\s\S]*\njob.yaml:11:3: /);
    const many = await refusalOf('job.yaml', JOB + Array.from({ length: 99 }, (_, n) => `key${n}: 1\n`).join(''));
    assert.match(many, /^The first 20 problems:(\n.*\n {2}Fix: .*){20}$/);
  });

  it('names the flag or the variable that gave a bad value', async () => {
    assert.match(
      await refusalOf('job.yaml', JOB, { overrides: { memory: 'lots' } }),
      /^--memory: "lots" is not a size/,
    );
    const env = { KAFKA_HDFS_SINK_PARALLELISM: 'x' };
    assert.match(await refusalOf('job.yaml', JOB, { env }), /^KAFKA_HDFS_SINK_PARALLELISM: expected a whole number/);
  });

  it('parses expressions whose columns only a registry knows, and asks no registry', async () => {
    const job = `name: a
source: { brokers: a:1, topics: a, format: avro, avro: { registry: { url: 'http://localhost:1' } } }
sink: { path: /tmp/a, partitionBy: { dt: UPPER(x } }`;
    assert.match(await refusalOf('job.yaml', job), /^job.yaml:3:38: sink.partitionBy.dt: /);
  });

  it('names the key alone for a connector built in code', async () => {
    const input = { name: 'a', source: { file: 'a' }, schema: { id: 'INTT' }, sink: { path: 'a' } };
    await assert.rejects(checkConnector(input), { code: 'CONFIG_INVALID', place: 'schema.id' });
  });
});

describe('a file that is not a job', () => {
  const laughs = Array.from({ length: 30 }, (_, n) => `x-${n + 1}: &a${n + 1} [*a${n}, *a${n}]`);
  const cases: [string, string, string | Uint8Array, RegExp][] = [
    ['empty', 'job.yaml', '# nothing\n', /the file is empty/],
    ['empty SQL', 'job.sql', '', /has no INSERT/],
    ['empty JSON', 'job.json', '', /^job.json:1:1: the file is empty/],
    ['a list', 'job.yaml', '- a', /this is not a connector/],
    ['binary', 'job.yaml', Buffer.from('PAR1\0\0\0\x15'), /not text/],
    ['too large', 'job.yaml', '#'.repeat(MAX_JOB_FILE_BYTES + 1), /larger than 4 MiB/],
    ['deep YAML', 'job.yaml', `a: ${'['.repeat(100_000)}`, /nested more than 100 deep/],
    ['deep JSON', 'job.json', '{"a":'.repeat(100_000), /nested more than 100 deep/],
    ['aliases that multiply', 'job.yaml', ['x-0: &a0 1', ...laughs].join('\n'), /too many values/],
    ['an alias of itself', 'job.yaml', 'a: &a [*a]', /nested more than 100 deep/],
    ['a prototype key', 'job.yaml', 'labels: { __proto__: x }', /__proto__ cannot be used/],
    [
      'Latin-1 in a value',
      'job.yaml',
      Buffer.from(`${JOB}labels: { a: é }`, 'latin1'),
      /labels.a: this text is not UTF-8/,
    ],
  ];
  for (const [title, name, content, message] of cases) {
    it(title, async () => assert.match(await refusalOf(name, content), message));
  }

  it('is missing, or a folder', async () => {
    await assert.rejects(loadJob(`${JOB_FOLDER}/gone.yaml`), { message: 'there is no such file' });
    await assert.rejects(loadJob(JOB_FOLDER), { message: 'this is a folder' });
  });
});
