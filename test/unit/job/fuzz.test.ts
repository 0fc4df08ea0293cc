import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { it } from 'node:test';
import { describeError, hasCode } from '../../../src/base/errors.js';
import { convertJob } from '../../../src/job/convert.js';
import { EXAMPLES } from '../../support/examples.js';
import { JOB_FOLDER, loadText, sqlJob } from '../../support/job-files.js';
import { Random } from '../../support/random.js';

const ROUNDS = Number(process.env.FUZZ_ROUNDS ?? 300);

const WORDS =
  `( ) [ ] { } , ; . * ' " \` : - -- /* */ /*+ = \${ \${x:-} $ \\ &a *a << 0 -1 1e999 '' NULL null AS SELECT FROM WHERE
WITH LIKE INSERT OVERWRITE PARTITION CREATE VIEW TABLE SET RESET USE DROP END WATERMARK METADATA ROW< ARRAY< > CAST(
constructor __proto__ 'constructor' toString 订 U&'`.split(/\s/);

const RICH_SCRIPT = sqlJob({
  set: { 'table.exec.sink.not-null-enforcer': 'drop' },
  moreColumns:
    "r ROW<a STRING, b ARRAY<INT>>, m MAP<STRING, BYTES> METADATA FROM 'headers', d AS UPPER(r.a), PRIMARY KEY (id) NOT ENFORCED",
  insert: `CREATE TABLE other WITH ('path' = '/other') LIKE landed (OVERWRITING OPTIONS);
CREATE VIEW v (a, b) AS WITH w AS (SELECT e.* FROM events e) SELECT id, d FROM (SELECT * FROM w) WHERE r.b[1] IN (1, 2);
BEGIN STATEMENT SET; INSERT OVERWRITE landed PARTITION (dt = 'x') (id, name) SELECT * FROM v;
INSERT INTO other SELECT a, CASE WHEN a > 0 THEN b END, b FROM v /*+ OPTIONS('topic' = 'b') */; END;`,
});

function mutated(text: string, random: Random): string {
  const tokens = text.match(/'[^'\n]*'|\w+|\s+|./gsu) ?? [];
  for (let edits = random.between(1, 3); edits > 0; edits--) {
    const added = random.pick([[], [random.pick(WORDS)], [random.pick(tokens)], [' ', random.pick(WORDS), ' ']]);
    tokens.splice(random.below(tokens.length), random.pick([0, 1, 1, 3]), ...added);
  }
  return tokens.join('');
}

const examples = EXAMPLES.map(({ name, path, options }) => ({ name, options, text: readFileSync(path, 'utf8') }));
const samples = [...examples, ...Array(4).fill({ name: 'rich.sql', options: {}, text: RICH_SCRIPT })];

it('a damaged job is refused with its place and a fix, or loads and converts to the same connectors', async () => {
  await loadText('rich.sql', RICH_SCRIPT);
  let loaded = 0;
  for (let seed = 0; seed < ROUNDS; seed++) {
    const random = new Random(seed);
    const { name, options, text } = random.pick(samples);
    const damaged = mutated(text, random);
    const job = await loadText(name, damaged, options).catch((error) => {
      const isClear = hasCode(error, 'CONFIG_INVALID') && /:\d+:\d+: [\s\S]*\n {2}Fix: /.test(describeError(error));
      assert.ok(isClear, `seed ${seed}: ${describeError(error)}\n${error.stack}\n${damaged}`);
    });
    if (!job || name.endsWith('.yaml')) continue;
    const yaml = await convertJob(`${JOB_FOLDER}/${name}`, { ...options, env: { TZ: 'UTC' } });
    assert.deepEqual((await loadText('converted.yaml', yaml)).connectors, job.connectors, `seed ${seed}\n${yaml}`);
    loaded++;
  }
  assert.ok(loaded > 0);
});
