import assert from 'node:assert/strict';
import { test } from 'node:test';
import { assertCases, assertValues, decoderOf } from '../../support/decode.js';

const UNREAL = /is not a real time/;

test('SQL and ISO timestamps, as producers write them', async () => {
  await assertValues('TIMESTAMP(9)', [
    ['"2024-05-20 03:04:05"', '"2024-05-20 03:04:05"'],
    ['"2024-05-20T03:04:05.123456789"', '"2024-05-20 03:04:05.123456789"'],
    ['"2024-05-20T03:04"', '"2024-05-20 03:04:00"'],
    ['"2024-05-20"', '"2024-05-20 00:00:00"'],
    ['"2024-05-20 03:04:05,120"', '"2024-05-20 03:04:05.12"'],
    ['"2024-05-20T03:04:05Z"', '"2024-05-20 03:04:05"'],
    ['"2024-05-20T03:04:05+05:30"', '"2024-05-19 21:34:05"'],
    ['"2024-05-20T03:04:05.5-0800"', '"2024-05-20 11:04:05.5"'],
    ['"2024-05-20 03:04:05+02"', '"2024-05-20 01:04:05"'],
    ['"2024-05-20 03:04:05 UTC"', '"2024-05-20 03:04:05"'],
    ['"2024-05-20 03:04:05 +0000 UTC"', '"2024-05-20 03:04:05"'],
    ['"2024-05-20 03:04:05.1 +0200 CEST"', '"2024-05-20 01:04:05.1"'],
    ['"2024-05-20T03:04:05+02:00[Europe\\/Paris]"', '"2024-05-20 01:04:05"'],
    ['"1969-12-31 23:59:59.999999999"', '"1969-12-31 23:59:59.999999999"'],
    ['"2024-05-20 03:04:05 CST"', UNREAL],
  ]);
});

test('impossible times are rejects', async () => {
  const dates = ['2023-02-29', '1900-02-29', '2024-04-31', '2024-13-01', '2024-00-10', '0000-00-00', '05/06/2024'];
  const clocks = ['24:00:00', '23:60:00', '23:59:60', '03:04:05+19:00', '03:04:05+01:60', '03:04:05.'];
  const texts = [...dates.map((date) => `${date} 00:00:00`), ...clocks.map((clock) => `2024-05-20 ${clock}`), ''];
  await assertValues(
    'TIMESTAMP(3)',
    texts.map((text) => [`"${text}"`, UNREAL]),
  );
  await assertValues('DATE', [
    ...dates.map((date) => [`"${date}"`, UNREAL] as const),
    ['"2000-02-29"', '"2000-02-29"'],
  ]);
  await assertValues('TIME(3)', [
    ...clocks.map((clock) => [`"${clock}"`, UNREAL] as const),
    ['"23:59:59.9"', '"23:59:59.9"'],
  ]);
  await assertValues('TIMESTAMP(3)', [['"9999-12-31 23:59:59-01:00"', /outside the years 0 to 9999/]]);
});

test("digits past the column's precision are cut off, never rounded into the next hour", async () => {
  await assertValues('TIMESTAMP(3)', [['"2024-05-20 03:59:59.9999"', '"2024-05-20 03:59:59.999"']]);
  await assertValues('TIMESTAMP(0)', [['"1969-12-31 23:59:59.9"', '"1969-12-31 23:59:59"']]);
});

test('what is ambiguous is a reject that names the setting', async () => {
  await assertValues('TIMESTAMP(3)', [
    ['1716174245', /source.timestamps.epochUnit/],
    ['"20.05.2024 03:04"', /source.timestamps.pattern/],
  ]);
  await assertValues('TIMESTAMP_LTZ(3)', [['"2024-05-20 03:04:05"', /no offset.*source.timestamps.zone/]]);
  await assertValues('DATE', [['19863', /source.timestamps.columns.v.epochUnit/]], {
    timestamps: { epochUnit: 'millis' },
  });
  await assertValues('TIMESTAMP(3)', [['"2024-05-20T03:04:05"', /not in the sql form/]], {
    timestamps: { standard: 'sql' },
  });
});

test('epoch numbers in a stated unit', async () => {
  const inUnit = (epochUnit: 'seconds' | 'millis' | 'micros' | 'nanos', cases: Parameters<typeof assertValues>[1]) =>
    assertValues('TIMESTAMP_LTZ(9)', cases, { timestamps: { epochUnit } });
  await inUnit('seconds', [
    ['1716174245', '"2024-05-20 03:04:05Z"'],
    ['1.716174245123456E9', '"2024-05-20 03:04:05.123456Z"'],
    ['-0.000000001', '"1969-12-31 23:59:59.999999999Z"'],
    ['1716174245000', /out of range as a count of seconds/],
  ]);
  await inUnit('millis', [
    ['"1716174245123"', '"2024-05-20 03:04:05.123Z"'],
    ['1e300', /out of range/],
  ]);
  await inUnit('micros', [['-1', '"1969-12-31 23:59:59.999999Z"']]);
  await inUnit('nanos', [['1716174245123456789', '"2024-05-20 03:04:05.123456789Z"']]);
});

test("an instant in a TIMESTAMP column is the wall time in the job's zone", async () => {
  const cases = [
    ['"2024-05-20T03:04:05Z"', '"2024-05-20 11:04:05"'],
    ['0', '"1970-01-01 08:00:00"'],
    ['"2024-05-20 03:04:05"', '"2024-05-20 03:04:05"'],
  ] as const;
  await assertValues('TIMESTAMP(3)', cases, { timestamps: { epochUnit: 'millis' } }, 'Asia/Shanghai');
});

test('patterns, zones and units for single columns', async () => {
  const columns = {
    log: { pattern: 'dd/MMM/yyyy:HH:mm:ss Z' },
    'r.day': { epochUnit: 'days' },
    local: { zone: 'Europe/Berlin' },
  } as const;
  const schema = { log: 'TIMESTAMP_LTZ(0)', r: 'ROW<day DATE>', local: 'TIMESTAMP_LTZ(0)' };
  assertCases(await decoderOf(schema, { timestamps: { columns } }), [
    [
      '{"log":"20/May/2024:03:04:05 +0100","r":{"day":19863},"local":"2024-01-01 00:00:00"}',
      '"2024-05-20 02:04:05Z"|{"day":"2024-05-20"}|"2023-12-31 23:00:00Z"',
    ],
    ['{"log":"31/Apr/2024:03:04:05 +0100"}', /matches source.timestamps.columns.log.pattern/],
  ]);
  await assert.rejects(decoderOf(schema, { timestamps: { columns: { locl: {} } } }), { fix: 'Did you mean local?' });
});
