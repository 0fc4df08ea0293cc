import assert from 'node:assert/strict';
import { isUtf8 } from 'node:buffer';
import { test } from 'node:test';
import { columnsOf, decoderOf, decodeWith } from '../../support/decode.js';
import { Random } from '../../support/random.js';
import { JsonSpeller, mutate } from '../../support/random-json.js';
import { randomRows, randomSchema } from '../../support/random-rows.js';

/** Raise it for a longer hunt. */
const ROUNDS = Number(process.env.FUZZ_ROUNDS ?? 1);

async function randomTable(seed: number, count: number, source = {}) {
  const random = new Random(seed);
  const schema = randomSchema(random);
  const rows = randomRows(random, schema, count);
  const speller = new JsonSpeller(random);
  const texts = rows.map((row) => speller.spell(row, { kind: 'ROW', fields: schema }));
  return { random, rows, texts, decoder: await decoderOf(columnsOf(schema), source) };
}

function parse(bytes: Buffer): unknown {
  try {
    return isUtf8(bytes) ? JSON.parse(bytes.toString().replace(/^\ufeff/, '')) : undefined;
  } catch {
    return undefined;
  }
}

const isObject = (value: unknown) => typeof value === 'object' && value !== null && !Array.isArray(value);

test('rows of every type come back exactly, however their JSON is spelled', async () => {
  for (let seed = 0; seed < 60 * ROUNDS; seed++) {
    const { rows, texts, decoder } = await randomTable(seed, 30);
    for (const text of texts) JSON.parse(text);
    const { values, rejects } = decodeWith(decoder, texts);
    assert.deepEqual(rejects, [], `seed ${seed}`);
    assert.deepEqual(values, rows, `seed ${seed}`);
  }
});

test('damaged records are accepted just when JSON.parse accepts them, with the same values', async () => {
  const columns = { s: 'STRING', d: 'DOUBLE', a: 'ARRAY<DOUBLE>', r: 'ROW<t STRING>' };
  const decoder = await decoderOf(columns, { ignoreParseErrors: true });
  const originals = [
    '{"s":"plain text of some length","d":-12.5e-3,"a":[1,0.25,null],"r":{"t":"é中😀"},"x":[true,{"y":false}]}',
    '{ "d" : 1797693134862315e293, "s": "a\\n\\"\\u00e9\\ud83d\\ude00\\\\", "r": null, "s": "" }',
  ].map((text) => Buffer.from(text));
  let accepted = 0;
  for (let seed = 0; seed < 10 * ROUNDS; seed++) {
    const random = new Random(seed);
    const mutants = Array.from({ length: 1000 }, () => mutate(random, random.pick(originals)));
    const { values, records, rejects } = decodeWith(decoder, mutants);
    for (const [record, bytes] of mutants.entries()) {
      // biome-ignore lint/suspicious/noExplicitAny: whatever the damage left
      const parsed: any = parse(bytes);
      const message = `seed ${seed}: ${bytes.toString('latin1')}`;
      const isRejected = rejects.some((reject) => reject.record === record);
      assert.equal(!isRejected, Array.isArray(parsed) ? parsed.every(isObject) : isObject(parsed), message);
      if (!isObject(parsed)) continue;
      const [s, d, a, r] = values[records.indexOf(record)];
      const text = (value: string) => (/\p{Surrogate}/u.test(value) ? null : value);
      const real = (value: number | null) => (Number.isFinite(value) ? value : null);
      if (typeof parsed.s === 'string') assert.equal(s, text(parsed.s), message);
      if (typeof parsed.d !== 'string') assert.equal(d, real(parsed.d), message);
      if (Array.isArray(parsed.a) && !/"/.test(JSON.stringify(parsed.a)))
        assert.deepEqual(a, parsed.a.map(real), message);
      if (typeof parsed.r?.t === 'string') assert.deepEqual(r, [text(parsed.r.t)], message);
      accepted++;
    }
  }
  assert.ok(accepted > 1000);
});

test('a damaged record of any schema costs only itself', async () => {
  for (let seed = 0; seed < 60 * ROUNDS; seed++) {
    const source = { ignoreParseErrors: seed % 3 === 0 };
    const { random, rows, texts, decoder } = await randomTable(1e6 + seed, 30, source);
    const items = texts.flatMap((text) => [mutate(random, Buffer.from(text)), Buffer.from(text)]);
    const { values, records } = decodeWith(decoder, items);
    assert.deepEqual(
      values.filter((_, row) => records[row] % 2 === 1),
      rows,
      `seed ${seed}`,
    );
    for (const record of records) assert.notEqual(parse(items[record]), undefined, `seed ${seed}: ${items[record]}`);
  }
});

test('DOUBLE agrees with JSON.parse, and DECIMAL with BigInt arithmetic', async () => {
  const random = new Random(1);
  const digits = (most: number) =>
    Array.from({ length: random.between(1, most) }, () => random.pick([0, 9, random.below(10)])).join('');
  const numbers = Array.from({ length: 3000 * ROUNDS }, () => {
    const [whole, fraction] = [BigInt(digits(random.pick([3, 17, 30]))), random.chance(0.3) ? '' : digits(12)];
    const [sign, exponent] = [random.pick(['', '-']), random.chance(0.7) ? 0 : random.between(-25, 25)];
    const text = `${sign}${whole}${fraction && `.${fraction}`}${exponent ? `e${exponent}` : ''}`;
    const scaled = BigInt(`${sign}${whole}${fraction}`) * 10n ** BigInt(50 + exponent - fraction.length);
    const unscaled = scaled / 10n ** 40n;
    return {
      text,
      decimal: scaled % 10n ** 40n === 0n && String(unscaled).replace('-', '').length <= 38 ? unscaled : null,
    };
  });
  const decoder = await decoderOf({ d: 'DOUBLE', n: 'DECIMAL(38,10)' }, { ignoreParseErrors: true });
  const { values } = decodeWith(
    decoder,
    numbers.map(({ text }) => `{"d":${text},"n":${text}}`),
  );
  assert.deepEqual(
    values,
    numbers.map(({ text, decimal }) => [JSON.parse(text), decimal]),
  );
});
