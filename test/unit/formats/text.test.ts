import assert from 'node:assert/strict';
import { test } from 'node:test';
import { ByteWriter } from '../../../src/base/byte-writer.js';
import { decimalToText, doubleToText, floatToText, timestampToText } from '../../../src/base/render.js';
import type { SqlType } from '../../../src/base/sql-type.js';
import type { Value } from '../../../src/base/value.js';
import { scalarText, scientificText, type TextStyle } from '../../../src/formats/text/scalar-text.js';
import { readRows } from '../../support/parquet.js';
import { Random } from '../../support/random.js';
import { randomRows, toBatch } from '../../support/random-rows.js';
import { formatOf, type Sink, schemaOf, sift, writeRows } from '../../support/row-formats.js';

async function textOf(sink: Sink, columns: Record<string, string>, rows: Value[][], encoding?: BufferEncoding) {
  const schema = schemaOf(columns);
  const format = await formatOf(sink, schema);
  assert.deepEqual(sift(format, schema, rows).reasons, []);
  const bytes = await writeRows(format, schema, rows);
  assert.equal((await readRows(format, bytes)).length, rows.length);
  return bytes.toString(encoding);
}

test('digits written straight as bytes are those of the plain renderers', () => {
  const random = new Random(3);
  const check = (type: SqlType, style: TextStyle, render: (value: never) => string, more: Value[] = []) => {
    const schema = [{ name: 'c', type }];
    const rows = Array.from({ length: 10 }, () => randomRows(random, schema, 100, { noNulls: true })).flat();
    const [column] = toBatch(schema, [...rows, ...more.map((value) => [value])]).columns;
    const [encode, out] = [scalarText(type, style), new ByteWriter(1)];
    for (let row = 0; row < column.length; row++) {
      encode(column, row, out);
      assert.equal(out.take().toString(), render(column.get(row) as never));
    }
  };
  const short = Array.from({ length: 5000 }, () =>
    Number(`${random.pick(['', '-'])}${random.below(10 ** random.between(1, 15))}e-${random.below(12)}`),
  );
  const edges = [0.001, 0.00099999, 99_999.9, 99_999.99, 1e5, 9_999_999.99999999, 9.999999, 0.9999999];
  check({ kind: 'DOUBLE' }, {}, doubleToText, [...short, ...edges]);
  check({ kind: 'FLOAT' }, {}, floatToText, [...short, ...edges]);
  check({ kind: 'INT' }, {}, String);
  check({ kind: 'BIGINT' }, {}, String, [10n ** 15n - 1n, 10n ** 15n, 10n ** 9n, 1n - 10n ** 15n]);
  check({ kind: 'BYTES' }, {}, (bytes: Buffer) => bytes.toString('base64'));
  for (const scale of [0, 2, 6, 7, 10, 15, 16]) {
    for (const precision of [16, 38]) {
      const type = { kind: 'DECIMAL', precision, scale } as const;
      check(type, {}, (value) => decimalToText(value, scale), [10n ** 15n - 1n]);
      check(type, { scientificDecimals: true }, (value) => scientificText(value, scale));
    }
  }
  for (const digits of [0, 1, 3, 4, 9]) {
    check({ kind: 'TIMESTAMP', precision: 9 }, { secondDigits: () => digits }, (time) => timestampToText(time, digits));
    check({ kind: 'TIMESTAMP', precision: 0 }, { secondDigits: () => digits }, (time) => timestampToText(time, digits));
  }
});

test('CSV quotes and escapes by its options', async () => {
  const columns = { a: 'STRING', b: 'STRING', c: 'ARRAY<INT>' };
  const rows = [
    ['', null, []],
    ['"x" \\', 'é'.repeat(24), [1, null]],
    ['a\nb', 'x'.repeat(25), null],
  ];
  assert.equal(
    await textOf({ format: 'csv' }, columns, rows),
    `"",,""\n"""x"" \\",${'é'.repeat(24)},1;\n"a\nb","${'x'.repeat(25)}",\n`,
  );
  assert.equal(
    await textOf({ format: 'csv', csv: { escape: '\\', nullLiteral: '\\N' } }, { a: 'STRING' }, [['\\N"'], [null]]),
    '"\\\\N"""\n\\N\n',
  );
  assert.equal(await textOf({ format: 'csv', csv: { quote: '«' } }, { a: 'STRING' }, [['a«\n']]), '«a««\n«\n');
});

test('JSON follows its options for times, decimals and null keys', async () => {
  const columns = { at: 'TIMESTAMP_LTZ(3)', d: 'DECIMAL(5,2)', m: 'MAP<INT, DOUBLE>' };
  const entries = [
    [null, 1],
    [2, Number.NaN],
  ];
  const rows = [[{ millis: 1500, nanos: 0 }, 10000n, entries]];
  assert.equal(
    await textOf({ format: 'json', json: { nullKeys: 'drop' } }, columns, rows),
    '{"at":"1970-01-01 00:00:01.5Z","d":100.00,"m":{"2":"NaN"}}\n',
  );
  const json = { nullKeys: 'literal', timestamps: 'iso-8601', scientificDecimals: true } as const;
  assert.equal(
    await textOf({ format: 'json', json }, columns, rows),
    '{"at":"1970-01-01T00:00:01.5Z","d":1E+2,"m":{"null":1.0,"2":"NaN"}}\n',
  );
});

test("Hive text writes GBK, and ChunJun's lists of bytes", async () => {
  const sink: Sink = { format: 'hive-text', hiveText: { charset: 'GBK', binary: 'list', delimiter: '|' } };
  const text = await textOf(sink, { a: 'STRING', b: 'BYTES', c: 'INT' }, [['中', Buffer.of(1, 254), null]], 'latin1');
  assert.equal(text, '\xd6\xd0|[1, -2]|\\N\n');
});

test('a raw number is its bytes, even when one is a newline', async () => {
  assert.equal(await textOf({ format: 'raw' }, { a: 'SMALLINT' }, [[10], [2560]], 'hex'), '000a0a0a000a');
  const sink: Sink = { format: 'raw', raw: { endianness: 'little-endian' } };
  assert.equal(await textOf(sink, { a: 'SMALLINT' }, [[1]], 'hex'), '01000a');
});
