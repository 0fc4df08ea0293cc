import assert from 'node:assert/strict';
import { test } from 'node:test';
import type { Value } from '../../../src/base/value.js';
import { readRows } from '../../support/parquet.js';
import { formatOf, mergeFiles, type Sink, schemaOf, sift, writeRows } from '../../support/row-formats.js';

const hive = (hiveText: Sink['hiveText'] = {}): Sink => ({ format: 'hive-text', hiveText });
const csv = (options: Sink['csv'] = {}): Sink => ({ format: 'csv', csv: options });

const REFUSED: [sink: Sink, type: string, place: string, message: RegExp][] = [
  [{ format: 'avro' }, 'ARRAY<MAP<INT, INT>>', 'sink.format', /`c` is .* keys are strings/],
  [{ format: 'avro' }, 'TIME(9)', 'sink.format', /finer than microseconds/],
  [{ format: 'avro' }, 'ROW<`a-b` INT>', 'sink.format', /cannot take the name `a-b`/],
  [{ format: 'avro', compression: 'lzo' }, 'INT', 'sink.compression', /cannot be compressed with lzo/],
  [csv(), 'MAP<STRING, INT>', 'sink.format', /no form for a MAP/],
  [csv(), 'ARRAY<ARRAY<INT>>', 'sink.format', /one level/],
  [csv({ delimiter: '"' }), 'INT', 'sink.csv.quote', /two meanings/],
  [csv({ nullLiteral: 'a,b' }), 'INT', 'sink.csv.nullLiteral', /cannot hold ","/],
  [{ format: 'json' }, 'MAP<ARRAY<INT>, INT>', 'sink.format', /keys are text/],
  [{ format: 'raw' }, 'DATE', 'sink.format', /takes only text/],
  [hive(), `${'ARRAY<'.repeat(8)}INT${'>'.repeat(8)}`, 'sink.format', /seven levels/],
  [hive({ delimiter: '\x02' }), 'ARRAY<INT>', 'sink.hiveText.collectionDelimiter', /two meanings/],
  [hive({ delimiter: '||', escape: '\\' }), 'INT', 'sink.hiveText.delimiter', /several bytes/],
  [hive({ charset: 'UTF-16' }), 'INT', 'sink.hiveText.charset', /ends of lines/],
  [hive({ charset: 'GKB' }), 'INT', 'sink.hiveText.charset', /not a known/],
  [{ format: 'sequence-file' }, 'DOUBLE', 'sink.format', /text, bytes or an integer/],
  [
    { format: 'sequence-file', sequenceFile: { compressionType: 'block' } },
    'INT',
    'sink.sequenceFile.compressionType',
    /is none/,
  ],
  [{ format: 'custom' }, 'INT', 'sink.custom.module', /needs a module/],
];

test('what cannot work is refused at start', async () => {
  for (const [sink, type, place, message] of REFUSED) {
    await assert.rejects(formatOf(sink, schemaOf({ c: type })), { code: 'CONFIG_INVALID', place, message });
  }
});

const UNFIT: [sink: Sink, type: string, good: Value, bad: Value, reason: RegExp][] = [
  [hive(), 'STRING', 'a', 'a\x01b', /shift the columns. Set `sink.hiveText.escape`/],
  [hive(), 'STRING', 'a', 'a\nb', /shift the columns/],
  [hive(), 'STRING', 'a', 'a\r', /shift the columns/],
  [hive(), 'STRING', 'a\\N', '\\N', /reads as null/],
  [hive({ escape: '\\', nullLiteral: '\\\\N' }), 'STRING', 'N', '\\N', /reads as null/],
  [hive({ delimiter: '||' }), 'STRING', 'a|b', 'a|', /shift the columns/],
  [hive({ delimiter: '.' }), 'DOUBLE', null, 1.5, /other delimiters/],
  [hive({ delimiter: ' ' }), 'TIMESTAMP(3)', null, { millis: 0, nanos: 0 }, /other delimiters/],
  [hive({ charset: 'GBK' }), 'STRING', '中', '😀', /U\+1F600, which GBK lacks/],
  [hive(), 'ARRAY<STRING>', ['', ''], [''], /one empty item/],
  [hive(), 'MAP<STRING, INT>', [['a', null]], [[null, 1]], /null key/],
  [csv({ quote: null }), 'STRING', 'a"b', 'a,b', /needs quotes/],
  [csv(), 'ARRAY<STRING>', ['a,b', null], ['a;b'], /runs into ";"/],
  [csv(), 'ARRAY<STRING>', ['a'], ['a', ''], /reads as null/],
  [csv(), 'ARRAY<INT>', [null, null], [null], /reads as an empty array/],
  [{ format: 'json' }, 'MAP<STRING, INT>', [], [[null, 1]], /null key/],
  [{ format: 'avro' }, 'MAP<STRING, INT>', [], [[null, 1]], /null key/],
  [
    { format: 'avro' },
    'TIMESTAMP(9)',
    { millis: 9_223_372_036_854, nanos: 775_807 },
    { millis: 9_223_372_036_854, nanos: 775_808 },
    /outside 1677 to 2262/,
  ],
  [{ format: 'raw' }, 'STRING', '', 'a\n', /line break/],
  [{ format: 'raw' }, 'STRING', '', null, /is null/],
  [{ format: 'raw' }, 'INT', 10, null, /is null/],
  [{ format: 'sequence-file' }, 'STRING', 'a\n', null, /is null/],
];

test('a value that a format cannot hold costs only its own row', async () => {
  for (const [sink, type, good, bad, reason] of UNFIT) {
    const schema = schemaOf({ c: type });
    const format = await formatOf(sink, schema);
    const { fit, reasons } = sift(format, schema, [[good], [bad], [good]]);
    assert.deepEqual(await readRows(format, await writeRows(format, schema, fit)), [[good], [good]], `${reason}`);
    assert.match(reasons[0], /^Column `c` /);
    assert.match(reasons[0], reason);
  }
});

test('a merge refuses a container of other columns, as its rows would be misread', async () => {
  const [narrow, wide] = [schemaOf({ c: 'INT' }), schemaOf({ c: 'BIGINT' })];
  for (const format of ['avro', 'sequence-file'] as const) {
    const old = await writeRows(await formatOf({ format }, narrow), narrow, [[1]]);
    await assert.rejects(mergeFiles(await formatOf({ format }, wide), [old]), { code: 'SCHEMA_INCOMPATIBLE' });
  }
});
