import assert from 'node:assert/strict';
import { it } from 'node:test';
import { SqlError } from '../../../src/sql/error.js';
import { FUNCTIONS } from '../../../src/sql/functions/index.js';
import { parseExpression } from '../../../src/sql/parser.js';
import { printExpression } from '../../../src/sql/printer.js';
import { parseType } from '../../../src/sql/type-parser.js';
import { EXPRESSIONS } from '../../differential/expressions.js';
import { Random } from '../../support/random.js';
import { assertValues, evaluate } from './evaluate.js';

const SAMPLES = Object.values(EXPRESSIONS).flat();
const ROUNDS = Number(process.env.FUZZ_ROUNDS ?? 4000);

const shapeOf = (text: string) =>
  JSON.stringify(parseExpression(text), (key, value) => (key === 'span' ? undefined : value));

it('binds operators as SQL does', () =>
  assertValues({
    '2 + 3 * 4 - 6 / 2': '11',
    '10 - 4 - 3': '3',
    '- -zero - -1': '1',
    'NOT zero = 1 AND FALSE OR TRUE': 'TRUE',
    'zero BETWEEN 0 AND 1 AND FALSE': 'FALSE',
    "'it''s' /* ; */ || `word` -- 注释": "it'sabc",
  }));

it('prints what parses back to the same expression, and refuses mangled text with a place', () => {
  const random = new Random(1);
  const tokensOf = (text: string) => text.match(/'[^']*'|\w+|\S/g) as string[];
  const mangled = Array.from({ length: ROUNDS }, () => {
    const tokens = tokensOf(random.pick(SAMPLES));
    const other = tokensOf(random.pick(SAMPLES));
    const start = random.below(other.length);
    tokens.splice(random.below(tokens.length + 1), random.below(3), ...other.slice(start, start + random.below(4)));
    return tokens.join(' ');
  });
  let parsed = 0;
  for (const text of [...SAMPLES, ...mangled]) {
    let printed: string;
    try {
      printed = printExpression(parseExpression(text));
    } catch (error) {
      assert.ok(error instanceof SqlError && /^\d+:\d+$/.test(error.place ?? ''), `${text}: ${error}`);
      continue;
    }
    assert.equal(shapeOf(printed), shapeOf(text), text);
    parsed++;
  }
  assert.ok(parsed > SAMPLES.length + ROUNDS / 20);
});

it('gives a value, a refusal or a reject for any call on any arguments', () => {
  const random = new Random(2);
  const values = [
    ...[
      'zero',
      'word',
      'nothing',
      'ts',
      'NULL',
      'TRUE',
      '-1',
      '3',
      '2147483647',
      '-9223372036854775808',
      '1.5',
      '1e308',
      '0e0 / 0',
    ],
    ...[
      "''",
      "'DAY'",
      "'$.a'",
      "'yyyy'",
      "'constructor'",
      "X'00'",
      "DATE '2024-05-20'",
      "TIME '03:04:05'",
      "INTERVAL '1' MONTH",
    ],
    ...['ARRAY[word]', 'MAP[word, 1]', 'ROW(1, word)', 'NOW()', 'CAST(zero AS DECIMAL(38,38))', 'CAST(NULL AS INT)'],
  ];
  const names = [...FUNCTIONS.keys()];
  const types = [
    'INT',
    'BIGINT',
    'DECIMAL(5,2)',
    'FLOAT',
    'STRING',
    'BYTES',
    'BOOLEAN',
    'DATE',
    'TIME',
    'TIMESTAMP_LTZ',
    'ARRAY<INT>',
  ];
  const call = (depth: number): string => {
    const args = Array.from({ length: 4 }, () =>
      depth > 0 && random.chance(0.2) ? call(depth - 1) : `(${random.pick(values)})`,
    );
    const name = random.pick(names);
    if (random.chance(0.1)) return `CAST(${args[0]} AS ${random.pick(types)})`;
    if (/^\w+$/.test(name) && random.chance(0.9))
      return `${name}(${args.slice(0, random.pick([0, 1, 1, 2, 2, 2, 3, 3, 4]))})`;
    return `(${args[0]} ${name} ${args[1]})`;
  };
  for (let round = 0; round < ROUNDS; round++) {
    const text = call(2);
    assert.doesNotThrow(
      () => assert.doesNotMatch(evaluate(text, 'Asia/Tokyo') ?? '', /undefined|\[object|NaN[-:]/),
      text,
    );
  }
});

it('refuses deep nesting before the stack runs out', () => {
  for (const opening of ['(', 'NOT ', '- ', 'f(', 'CAST(', 'CASE WHEN ', 'ARRAY[', 'a + ', 'a.', 'a IS NULL AND (']) {
    assert.throws(
      () => parseExpression(`${opening.repeat(200_000)}a`),
      { code: 'CONFIG_INVALID', message: /100/ },
      opening,
    );
  }
  assert.throws(() => parseType('ARRAY<'.repeat(200_000)), { code: 'CONFIG_INVALID', message: /100/ });
});

it('takes long flat lists', () =>
  assertValues({
    [`zero IN (${Array.from({ length: 5000 }, (_, i) => i)})`]: 'TRUE',
    [Array(5000).fill('zero = 1').join(' OR ')]: 'FALSE',
  }));
