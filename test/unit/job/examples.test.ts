import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { describe, it } from 'node:test';
import { Ajv } from 'ajv';
import { parse } from 'yaml';
import { convertJob } from '../../../src/job/convert.js';
import { loadJob } from '../../../src/job/load.js';
import { jsonSchema, reference } from '../../../tools/reference.js';
import { EXAMPLES } from '../../support/examples.js';
import { loadText } from '../../support/job-files.js';

const read = (path: string) => readFileSync(new URL(`../../../${path}`, import.meta.url), 'utf8');
const fitsSchema = new Ajv({ strictTypes: false, code: { optimize: false } }).compile(JSON.parse(jsonSchema()));

describe('connectors/', () => {
  for (const { name, path, options } of EXAMPLES) {
    it(`${name} is valid, and converts to YAML that means the same and that editors accept`, async () => {
      const { connectors } = await loadJob(path, options);
      const yaml = await convertJob(path, options);
      const env = { SOURCE_SASL_PASSWORD: 'first-secret', REDIS_PASSWORD: 'second-secret' };
      assert.deepEqual(await loadText('converted.yaml', yaml, { env }), { connectors, notices: [] });
      for (const text of name.endsWith('.yaml') ? [yaml, readFileSync(path, 'utf8')] : [yaml]) {
        assert.ok(fitsSchema(parse(text)), JSON.stringify(fitsSchema.errors));
      }
    });
  }
});

describe('the JSON Schema', () => {
  const job = (sink: object) => ({ name: 'a', source: {}, sink: { path: 'a', ...sink }, 'x-anchors': {} });

  it('takes a variable for any value, and refuses what the loader would', () => {
    assert.ok(fitsSchema(job({ format: '${FORMAT}', jobNumber: '${N:-1}' })));
    for (const sink of [{ fromat: 'orc' }, { format: 'ocr' }, { jobNumber: 0 }]) assert.ok(!fitsSchema(job(sink)));
  });

  it('and the reference are current', () => {
    const isCurrent = read('connector.schema.json') === jsonSchema() && read('docs/reference.md') === reference();
    assert.ok(isCurrent, 'Run `npm run reference`.');
  });
});
