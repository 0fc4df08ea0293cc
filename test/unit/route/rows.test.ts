import assert from 'node:assert/strict';
import { describe, it } from 'node:test';
import { assertRefused, NOW, routing } from './routing.js';

describe("the files' columns", () => {
  it('are the schema in its order, less virtual and partition columns', async () => {
    const { router, route } = await routing({
      schema: {
        id: 'INT',
        twice: { as: 'id * 2', type: 'BIGINT' },
        secret: { type: 'STRING', virtual: true },
        Land: 'STRING',
        size: { as: 'CHAR_LENGTH(secret) + twice' },
      },
      sink: { partitionBy: { land: 'Land' } },
    });
    assert.deepEqual(
      router.fileSchema.map(({ name, type }) => `${name} ${type.kind}`),
      ['id INT', 'twice BIGINT', 'size BIGINT'],
    );
    assert.deepEqual(router.partitionSchema, [{ name: 'land', type: { kind: 'STRING' } }]);
    assert.deepEqual(route([{ id: 4, secret: 'abc', Land: 'DE' }, {}]).lines(), ['4|8|11', 'null|null|null']);
  });

  it("are the decoder's own where they pass through, nested fields too", async () => {
    const { route } = await routing({
      schema: { id: 'INT', r: 'ROW<a STRING>' },
      sink: { columns: { a: 'r.a', id: 'id' } },
    });
    const { rows, decoded, lines } = route([{ id: 1, r: { a: 'x' } }, { id: 2 }]);
    assert.equal(rows.columns[1], decoded.rows.columns[0]);
    assert.deepEqual(lines(), ['"x"|1', 'null|2']);
  });

  it('see one value of a computed column in a row', async () => {
    const { route } = await routing({
      schema: { n: 'INT', id: { as: 'UUID()' } },
      sink: { columns: { a: 'id', b: 'id' }, partitionBy: { p: 'id' } },
    });
    const { rows, folders } = route([{}, {}]);
    assert.notEqual(folders[0], folders[1]);
    for (const row of [0, 1]) assert.deepEqual(rows.getRow(row), [folders[row].slice(2), folders[row].slice(2)]);
  });

  it('end in the change kind for a change format', async () => {
    const { route } = await routing({
      schema: { id: 'INT' },
      source: { format: 'debezium-json' },
      sink: { format: 'canal-json' },
    });
    assert.deepEqual(route([{ op: 'u', before: { id: 1 }, after: { id: 2 } }]).lines(), ['1|1', '2|2']);
  });
});

describe('filtering and rejecting', () => {
  const schema = { n: 'INT', label: { as: "'n' || CAST(n AS STRING)" }, share: { as: '100 / n' } };

  it('drops rows whose condition is false or null, and computes nothing for them', async () => {
    const { lines, filtered, rejects } = (await routing({ schema, where: 'n > 0' })).route([{ n: 0 }, { n: 4 }, {}]);
    assert.deepEqual([lines(), filtered, rejects], [['4|"n4"|25'], 2, []]);
  });

  it('rejects only the record that has no value, and names the column', async () => {
    const { lines, filtered, rejects } = (await routing({ schema, where: 'n < 9' })).route([
      { n: 1 },
      { n: 0 },
      { n: 2 },
    ]);
    assert.deepEqual([lines(), filtered], [['1|"n1"|100', '2|"n2"|50'], 0]);
    assert.deepEqual(rejects, [{ record: 1, reason: 'schema.share: division by zero' }]);
  });

  it('keeps or drops the rows of a change event together when one fails', async () => {
    const { route } = await routing({
      schema,
      where: 'n < 9',
      source: { format: 'debezium-json' },
      sink: { format: 'debezium-json' },
    });
    const update = (from: number, to: number) => ({ op: 'u', before: { n: from }, after: { n: to } });
    const { folders, filtered, rejects } = route([update(1, 0), update(0, 0), update(10, 5), update(10, 11)]);
    assert.deepEqual(
      folders.map((folder) => folder !== undefined),
      [false, false, false, false, false, true, false, false],
    );
    assert.deepEqual([filtered, rejects.map(({ record }) => record)], [1, [0, 1]]);
  });
});

describe('the watermark', () => {
  const settings = { schema: { n: 'INT', ts: 'TIMESTAMP(3)' }, watermark: { column: 'ts', delay: '5s' } };

  it('is the latest time less the delay', async () => {
    const { watermark } = (await routing(settings)).route([
      { ts: '2024-05-20 03:00:10' },
      { ts: '2024-05-20 01:00:00' },
    ]);
    assert.equal(watermark, Date.parse('2024-05-20T03:00:05Z'));
  });

  it('is not moved by a null or far future time, though both land', async () => {
    const { route } = await routing(settings);
    const { watermark, futureRows, folders } = route([
      { ts: '2099-01-01 00:00:00' },
      {},
      { ts: '2025-01-01 13:00:00.001' },
    ]);
    assert.deepEqual([watermark, futureRows, folders], [Number.NEGATIVE_INFINITY, 2, ['', '', '']]);
    assert.equal(route([{ ts: '2025-01-01 13:00:00' }]).watermark, NOW + 3_595_000);
  });

  it('is moved by a filtered row, but not by a rejected one', async () => {
    const { route } = await routing({ ...settings, where: '1 / n < 0' });
    const { watermark } = route([
      { n: 1, ts: '2024-05-20 03:00:05' },
      { n: 0, ts: '2024-06-01 00:00:00' },
    ]);
    assert.equal(watermark, Date.parse('2024-05-20T03:00:00Z'));
  });

  it('reads a wall time in its zone, and a repeated one as the earlier', async () => {
    const { route } = await routing({ ...settings, timeZone: 'America/New_York' });
    assert.equal(route([{ ts: '2024-11-03 01:30:05' }]).watermark, Date.parse('2024-11-03T05:30:00Z'));
    const east = await routing({ ...settings, watermark: { column: 'ts', timeZone: 'Asia/Tokyo' } });
    const { watermark, futureRows } = east.route([{ ts: '2025-01-01 21:00:00' }]);
    assert.deepEqual([watermark, futureRows], [NOW, 0]);
  });

  it('takes an instant from a computed column, in any zone', async () => {
    const schema = { ms: 'BIGINT', at: { as: 'TO_TIMESTAMP_LTZ(ms, 3)', virtual: true } };
    const { route } = await routing({ schema, watermark: { column: 'at' }, timeZone: 'Asia/Tokyo' });
    assert.equal(route([{ ms: 1_716_174_245_678 }, {}]).watermark, 1_716_174_245_678);
  });
});

it('refuses settings that cannot work, under their keys', async () => {
  const schema = { id: 'INT', ts: 'TIMESTAMP(3)' };
  await assertRefused({ schema, where: 'id + 1' }, 'where', /condition, not INT/);
  await assertRefused({ schema, where: 'idd > 1' }, 'where', /no column idd \(at character 1\).*Did you mean id/);
  await assertRefused({ schema: { ...schema, a: { as: 'a + 1' } } }, 'schema.a', /no column a/);
  await assertRefused({ schema, watermark: { column: 'id' } }, 'watermark.column', /TO_TIMESTAMP_LTZ/);
  await assertRefused({ schema, watermark: { column: 'tss' } }, 'watermark.column', /Did you mean ts/);
  await assertRefused(
    { schema, watermark: { column: 'ts', timeZone: 'CST' } },
    'watermark.timeZone',
    /not a time zone/,
  );
  await assertRefused({ schema, sink: { columns: { a: 'NULL' } } }, 'sink.columns.a', /CAST\(NULL/);
  await assertRefused(
    { schema, sink: { columns: { P: 'id' }, partitionBy: { p: 'id' } } },
    'sink.columns.P',
    /partition/,
  );
  await assertRefused(
    { schema, sink: { partitionBy: { id: 'id % 4' } } },
    'sink.partitionBy.id',
    /would hide the column/,
  );
  await assertRefused({ schema: { id: 'INT' }, sink: { partitionBy: { id: 'id' } } }, 'schema', /no column is left/);
  await assertRefused({ schema, source: { format: 'canal-json' } }, 'sink.format', /metadata: operation/);
  const chain = Object.fromEntries(Array.from({ length: 5000 }, (_, i) => [`c${i + 1}`, { as: `c${i} + c${i}` }]));
  await assertRefused({ schema: { c0: 'INT', ...chain } }, 'schema.c51', /100 levels deep/);
});
