import assert from 'node:assert/strict';
import { join } from 'node:path';
import { describe, it } from 'node:test';
import { parse } from 'yaml';
import { parseDuration, parseSize } from '../../../src/config/scalars.js';
import { secretsOf } from '../../../src/config/secrets.js';
import type { LoadOptions } from '../../../src/job/load.js';
import { assertSettings, JOB_FOLDER, loadText, refusalOf, saveJob, sqlJob } from '../../support/job-files.js';

function job({ source = '', sink = '', top = '' } = {}): string {
  return `name: a\nsource:\n  brokers: a:1\n  topics: a\n  ${source}\nschema:\n  id: BIGINT\nsink:\n  path: table\n  ${sink}\n${top}\n`;
}

async function load(text: string | Uint8Array, options?: LoadOptions, name = 'job.yaml') {
  return (await loadText(name, text, options)).connectors[0];
}

describe('units', () => {
  it('reads every spelling of a duration', () => {
    const spellings = {
      1: ' ms milli millis millisecond milliseconds',
      1000: 's sec secs second SECONDS',
      60000: 'm min minute minutes',
      3600000: 'h hour hours',
      86400000: 'd Day days',
    };
    for (const [ms, units] of Object.entries(spellings)) {
      for (const unit of units.split(' ')) assert.equal(parseDuration(`3 ${unit}`), 3 * Number(ms), unit);
    }
    for (const text of ['', '-1s', '1,5s', '1h30m', '1w', '9'.repeat(400)])
      assert.equal(parseDuration(text), undefined, text);
  });

  it('reads every spelling of a size, in powers of 1024', () => {
    for (const [power, units] of [
      ' b bytes',
      'k KB kibibytes',
      'm mb MiB mebibytes',
      'g gb gibibytes',
      't tb tebibytes',
    ].entries()) {
      for (const unit of units.split(' ')) assert.equal(parseSize(`3${unit}`), 3 * 1024 ** power, unit);
    }
  });
});

describe('variables', () => {
  it('come from a parameter, then the environment, then the default', async () => {
    const text = job({ top: 'parallelism: ${N:-2}' });
    assert.equal((await load(text)).parallelism, 2);
    assert.equal((await load(text, { env: { N: '' } })).parallelism, 2);
    assert.equal((await load(text, { env: { N: '3' } })).parallelism, 3);
    assert.equal((await load(text, { env: { N: '3' }, params: { N: '4' } })).parallelism, 4);
  });

  it('give one value, whatever they hold', async () => {
    const V = 'x # y\nparallelism: 9 ${W}';
    assertSettings(await load(job({ top: 'labels: { a: ${V}, b: $${V} }' }), { env: { V } }), {
      labels: { a: V, b: '${V}' },
      parallelism: 1,
    });
  });

  it('may stand in a list, and unset a key when empty', async () => {
    const text = job({ top: 'redis: ${REDIS:-}' }).replace('a:1', '[${B:-a:1,b:2}]');
    assertSettings(await load(text), { 'source.brokers': ['a:1', 'b:2'], redis: undefined });
  });

  it('lose to KAFKA_HDFS_SINK_ variables, which lose to flags', async () => {
    const env = { KAFKA_HDFS_SINK_JOB_NUMBER: '2', KAFKA_HDFS_SINK_MEMORY: '2MB' };
    const connector = await load(job({ top: 'memory: 1GB' }), { env, overrides: { jobNumber: '3' } });
    assertSettings(connector, { 'sink.jobNumber': 3, memory: 2 ** 21 });
  });
});

describe('secrets', () => {
  const login = (password: string) => job({ source: `sasl: { mechanism: PLAIN, username: u, password: ${password} }` });

  it('keep every character', async () => {
    saveJob('password', '0123 x\r\n');
    assert.equal((await load(login('${file:password}'))).source.sasl?.password, '0123 x');
    assert.equal((await load(login('${P}'), { env: { P: '1e3' } })).source.sasl?.password, '1e3');
    assert.equal((await load(login('0123'))).source.sasl?.password, '0123');
    assert.match(
      await refusalOf('job.yaml', login('${file:gone}')),
      /source.sasl.password: cannot read gone \(ENOENT\)/,
    );
  });

  it('are all known to the log, and nothing else is', async () => {
    const jaas = 'org.apache.kafka.common.security.plain.PlainLoginModule required username="u" password="one";';
    const source = `properties: { security.protocol: SASL_SSL, sasl.mechanism: PLAIN, sasl.jaas.config: '${jaas}' }`;
    const sink = 'hadoopConfig: { ssl.client.keystore.password: two, dfs.nameservices: ns }';
    const connector = await load(
      job({ source, sink, top: 'redis: redis://:th%72ee@localhost\nlabels: { password: no }' }),
    );
    assert.deepEqual(secretsOf(connector).sort(), ['one', jaas, 'th%72ee', 'three', 'two'].sort());
  });

  it('never show in an error', async () => {
    saveJob('secret', 'MARKER');
    const faulty = [
      ['job.yaml', login('[MARKER]')],
      ['job.yaml', login('"MARKER')],
      ['job.yaml', login('*MARKER')],
      ['job.yaml', login('!MARKER')],
      ['job.yaml', job({ top: 'memory: ${file:secret}' })],
      ['job.yaml', job({ top: 'memory: redis://:MARKER@localhost' })],
      ['job.yaml', job({ source: 'properties: { security.protocol: SASL_SSL, sasl.jaas.config: password=MARKER }' })],
      ['job.json', '{ "password": MARKER }'],
      ['job.sql', sqlJob({ kafka: { 'properties.ssl.key.password': '?' } }).replace("'?'", 'MARKER')],
      ['job.sql', sqlJob({ kafka: { 'properties.ssl.key.password': '?' } }).replace("'?'", "'a'MARKER'")],
      ['job.sql', sqlJob({ kafka: { 'properties.ssl.key.pasword': 'MARKER' } })],
      ['job.sql', sqlJob({ kafka: { format: '${file:secret}' } })],
    ];
    for (const [name, text] of faulty) assert.doesNotMatch(await refusalOf(name, text), /MARKER/, text);
  });
});

describe('a connector file', () => {
  const clean = job({ top: 'labels: { a: "b:\u00A0c" }' });
  const variants: Record<string, string | Uint8Array> = {
    'a BOM and CRLF': `\uFEFF${clean.replaceAll('\n', '\r\n')}`,
    'UTF-16': Buffer.from(clean, 'utf16le'),
    'no-break spaces from a web page': clean.replaceAll('  ', '\u00A0\u00A0').replace('name: ', 'name:\u00A0'),
    'a Markdown fence': `\`\`\`yaml\n${clean}\`\`\`\n`,
    'document marks': `---\n${clean}...\n---\n`,
    anchors: `x-kafka: &kafka { brokers: a:1, topics: b }\n${clean.replace('brokers: a:1', '<<: *kafka')}`,
  };
  for (const [title, text] of Object.entries(variants)) {
    it(`reads the same with ${title}`, async () => assert.deepEqual(await load(text), await load(clean)));
  }

  it('keeps a no-break space in a value', async () => assert.equal((await load(clean)).labels.a, 'b:\u00A0c'));

  it('may be JSON', async () =>
    assert.deepEqual(await load(JSON.stringify(parse(clean)), {}, 'job.json'), await load(clean)));

  it('has its relative paths start at its own folder', async () => {
    const connector = await load(job({ source: 'tls: { ca: ca.pem }' }));
    assertSettings(connector, { 'sink.path': join(JOB_FOLDER, 'table'), 'source.tls.ca': join(JOB_FOLDER, 'ca.pem') });
  });

  it('may hold several connectors, with names and tables of their own', async () => {
    const second = job().replace('table', 'other');
    assert.equal(
      (await loadText('job.yaml', `${job()}---\n${second.replace('name: a', 'name: b')}`)).connectors.length,
      2,
    );
    assert.match(await refusalOf('job.yaml', `${job()}---\n${second}`), /^job.yaml:13:1: name: an earlier connector/);
  });

  it("can say all that Flink's RollingSink can", async () => {
    const sink =
      'bucketer: {}\n  format: sequence-file\n  compression: gzip\n  sequenceFile: { compressionType: record }\n  rolling: { fileSize: 384MB }\n  fileSuffix: ""';
    assertSettings(await load(job({ sink })), {
      'sink.bucketer': {},
      'sink.sequenceFile.compressionType': 'record',
      'sink.rolling.fileSize': 384 * 2 ** 20,
      'sink.filePrefix': 'part',
      'sink.fileSuffix': '',
    });
  });
});
