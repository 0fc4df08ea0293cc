import assert from 'node:assert/strict';
import { describe, it } from 'node:test';
import { convertJob } from '../../../src/job/convert.js';
import { JOB_FOLDER, loadText, saveJob, sqlJob } from '../../support/job-files.js';

/** Converts the script, checks that the YAML loads to the same connectors, and gives the YAML. */
async function roundTrip(script: string, params: Record<string, string> = {}, env = {}): Promise<string> {
  const { connectors } = await loadText('job.sql', script, { params });
  const yaml = await convertJob(`${JOB_FOLDER}/job.sql`, { params, env: { TZ: 'UTC' } });
  assert.deepEqual((await loadText('converted.yaml', yaml, { env })).connectors, connectors, yaml);
  return yaml;
}

describe('convert', () => {
  it("explains each key, names the peer's, and repeats the notices", async () => {
    const yaml = await roundTrip(sqlJob({ set: { 'execution.checkpointing.interval': '1min', 'state.backend': 'x' } }));
    assert.match(yaml, /\n {2}# How often .*\n {2}interval: 1min # was execution.checkpointing.interval\n/);
    assert.match(yaml, /^# Note: .*state.backend/m);
  });

  it('keeps text that YAML or the loader would read as something else', async () => {
    const texts = [
      'null',
      '~',
      '010',
      '1e3',
      'true',
      ' a',
      'a: b',
      'a #b',
      '${X}',
      '$${X}',
      '$',
      '“a”',
      '\u00A0a',
      'a:\u00A0b',
      'a\r\nb\n',
      '\x01',
      '*a',
      '"',
      '订单',
      '- a',
      '\uFDD0',
      '\uFEFFa',
      'a\u2028b',
    ];
    const labels = Object.fromEntries(texts.map((text, index) => [`p${index}`, text]));
    const comments = texts.map((_, index) => `c${index} INT COMMENT '\${p${index}}'`);
    const moreColumns = [...comments, '`a: b` INT, `#` INT, `<<` INT, `null` INT, `$${Y}` INT, `x-a` INT'].join(', ');
    await roundTrip(
      sqlJob({ moreColumns, files: { format: 'csv', 'csv.disable-quote-character': 'true', 'csv.null-literal': '' } }),
      labels,
    );
  });

  it('gives a document for each INSERT', async () => {
    const insert = `CREATE TABLE other WITH ('path' = 'other') LIKE landed;
      INSERT INTO landed SELECT id, name, name FROM events; INSERT INTO other SELECT id, name, name FROM events;`;
    assert.equal((await roundTrip(sqlJob({ insert }))).split('\n---\n').length, 2);
  });

  it('prints no secret, and says which variables to set', async () => {
    saveJob('secret', 'MARKER-3');
    const jaas = 'org.apache.kafka.common.security.plain.PlainLoginModule required username="u" password="MARKER-1";';
    const kafka = {
      'properties.security.protocol': 'SASL_SSL',
      'properties.sasl.mechanism': 'PLAIN',
      'properties.sasl.jaas.config': jaas,
      'properties.client.id': 'id-${file:secret}',
      format: 'avro-confluent',
      'avro-confluent.url': 'http://localhost:8081',
      'avro-confluent.basic-auth.user-info': 'u:MARKER-2',
    };
    const env = {
      SOURCE_PROPERTIES_SASL_JAAS_CONFIG: jaas,
      SOURCE_AVRO_REGISTRY_PASSWORD: 'MARKER-2',
      SOURCE_CLIENT_ID: 'id-MARKER-3',
      SINK_HADOOP_CONFIG_FS_SECRET_KEY: 'MARKER-4',
    };
    const yaml = await roundTrip(sqlJob({ kafka, set: { 'flink.hadoop.fs.secret.key': 'MARKER-4' } }), {}, env);
    assert.doesNotMatch(yaml, /MARKER/);
    assert.match(yaml, /security.protocol: SASL_SSL/);
    for (const name of Object.keys(env)) assert.match(yaml.split('\n\n')[0], new RegExp(name));
  });
});
