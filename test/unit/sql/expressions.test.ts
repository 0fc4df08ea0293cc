import assert from 'node:assert/strict';
import { it } from 'node:test';
import { type Expression, partsOf } from '../../../src/sql/ast.js';
import { FUNCTIONS } from '../../../src/sql/functions/index.js';
import { parseExpression } from '../../../src/sql/parser.js';
import { DIFFERENCES } from '../../differential/differences.js';
import { EXPRESSIONS } from '../../differential/expressions.js';
import { assertValues } from './evaluate.js';

it('treats null as unknown', () =>
  assertValues({
    "nothing = 'a'": null,
    "nothing = 'a' OR TRUE": 'TRUE',
    "nothing = 'a' AND FALSE": 'FALSE',
    "word IN ('x', NULL)": null,
    "word NOT IN ('abc', NULL)": 'FALSE',
    'nothing IS NOT DISTINCT FROM NULL': 'TRUE',
    "word = 'abc' AND word <> 'abd' AND word <> 'ab'": 'TRUE',
    'CONCAT(word, nothing)': null,
    "CONCAT_WS('-', word, nothing, word)": 'abc-abc',
    "IF(nothing = 'a', 1, 2)": '2',
    'GREATEST(word, nothing)': null,
  }));

it('wraps integers and rounds halves away from zero', () =>
  assertValues({
    '2147483647 + 1 + zero': '-2147483648',
    '9223372036854775807 + 1 + zero': '-9223372036854775808',
    '-7 / 2': '-3',
    'MOD(-7, 2)': '-1',
    '1 / 3.0': '0.333333',
    '0.1 + 0.2': '0.3',
    '1e-1 + 2e-1': '0.30000000000000004',
    'ROUND(-2.5)': '-3',
    'ROUND(2.675e0, 2)': '2.68',
    'ROUND(125, -1)': '130',
    'FLOOR(-0.50)': '-1',
    '1e0 / zero': 'Infinity',
  }));

it('casts as Flink does', () =>
  assertValues({
    'CAST(300 AS TINYINT)': '44',
    'CAST(1e20 AS INT)': '2147483647',
    "CAST(' 3.99 ' AS INT)": '3',
    'CAST(12.35 AS DECIMAL(4,1))': '12.4',
    'CAST(1234.5 AS DECIMAL(4,1))': null,
    'TRY_CAST(word AS INT)': null,
    "CAST('a😀b' AS VARCHAR(2))": 'a😀',
    "CAST('2024-02-30 00:00:00' AS TIMESTAMP(0))": '2024-02-29 00:00:00',
    'CAST(ts AS TIMESTAMP(1))': '2024-05-20 03:04:05.6',
    'CAST(1e7 AS STRING)': '1.0E7',
  }));

it('reads and writes instants in the zone', () =>
  assertValues(
    {
      'TO_TIMESTAMP_LTZ(1710053999, 0)': '2024-03-10 01:59:59.000',
      'FROM_UNIXTIME(1710054000)': '2024-03-10 03:00:00',
      "CAST(TIMESTAMP '2024-03-10 02:30:00' AS TIMESTAMP_LTZ(0))": '2024-03-10 03:30:00',
      "UNIX_TIMESTAMP('2024-11-03 01:30:00')": '1730615400',
      "TO_TIMESTAMP_LTZ(1709985600, 0) + INTERVAL '1' DAY": '2024-03-10 08:00:00.000',
      "DATE_FORMAT(ts, 'HH')": '03',
      "TO_TIMESTAMP_LTZ(1730615400, 0) > TIMESTAMP '2024-11-03 01:30:00'": 'FALSE',
      "TIMESTAMP '2024-11-03 01:30:00' < TO_TIMESTAMP_LTZ(1730615400, 0)": 'TRUE',
      "DATE_FORMAT('2024-05-20 03:04:05Z', 'HH')": '03',
      "DATE '2024-01-31' + INTERVAL '1' MONTH": '2024-02-29',
      ...Object.fromEntries(DIFFERENCES.map(([text, , ours]) => [text.replace(/\bid\b/, 'zero'), ours])),
    },
    'America/New_York',
  ));

it('costs the row, not the job, when a value does not exist', () =>
  assertValues({
    '1 / zero': 'rejected: division by zero',
    'CASE WHEN zero = 0 THEN 0 ELSE 1 / zero END': '0',
    'TRY_CAST(1 / zero AS STRING)': /^rejected/,
    'CAST(word AS INT)': 'rejected: "abc" cannot be read as INT',
    'REPEAT(word, 2000000000 + zero)': /^rejected: the result would be/,
    "REGEXP_REPLACE(REPEAT(word, 9000), '.', REPEAT(word, 9000))": /^rejected: the result would be/,
    'FROM_UNIXTIME(9223372036854775807 + zero)': 'rejected: the time is out of range',
    "REGEXP(word, word || '(')": /^rejected: the regular expression/,
    "JSON_VALUE(word, '$.a' ERROR ON ERROR)": /^rejected: JSON_VALUE/,
  }));

it('refuses at start what can never work, with the place and a fix', () =>
  assertValues({
    'UPPER(wrod)': /^refused: 1:7 there is no column wrod. Did you mean word/,
    'DATE_FROMAT(ts)': /Did you mean DATE_FORMAT/,
    "DATE_FORMAT(zero, 'HH')": /1:13 .*TO_TIMESTAMP_LTZ/,
    'CAST(zero AS TIMESTAMP)': /cannot be cast.*TO_TIMESTAMP_LTZ/,
    'word + 1': /cannot be used on STRING and INT/,
    'COALESCE(word, ts)': /cannot mix STRING and TIMESTAMP/,
    'LPAD(word, 2)': /takes 3 arguments, not 2/,
    'zero +\n  1 / 0': /^refused: 2:3 division by zero/,
    "REGEXP(word, 'a++')": /^refused: .*regular expression/,
    'COUNT(zero)': /is an aggregate/,
    'word = "abc"': /single quotes/,
  }));

it('matches LIKE without backtracking', () =>
  assertValues({ [`REPEAT('a', 20000) LIKE '${'%a'.repeat(50)}%b'`]: 'FALSE' }));

it('has a case in the differential test for every function that Flink has', () => {
  const namesIn = (node: Expression): string[] => [
    ...(node.kind === 'call' ? [node.name] : []),
    ...partsOf(node).flatMap(namesIn),
  ];
  const tested = new Set(Object.values(EXPRESSIONS).flat().map(parseExpression).flatMap(namesIn));
  assert.deepEqual(
    [...FUNCTIONS.keys()].filter((name) => !tested.has(name)),
    ['KAFKA_TIMESTAMP', 'KAFKA_TOPIC', 'KAFKA_PARTITION', 'KAFKA_OFFSET', 'POW'],
  );
});
