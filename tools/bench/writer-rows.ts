import { RowBatch } from '../../src/base/columns/index.js';
import { RECORDS_PER_STEP } from '../../src/base/limits.js';
import type { Schema } from '../../src/base/sql-type.js';
import type { Value } from '../../src/base/value.js';
import { parseType } from '../../src/sql/type-parser.js';
import { Random } from '../../test/support/random.js';

export interface Sample {
  readonly schema: Schema;
  readonly count: number;
  /** One file's rows, in the batches that a task hands to a writer. */
  readonly batches: readonly RowBatch[];
}

type Make = (random: Random, row: number) => Value;
type Column = readonly [name: string, type: string, make: Make];

const COUNTRIES = 'US DE FR CN JP BR IN GB CA AU ES IT MX KR NL SE PL TR ID ZA'.split(' ');
const STATUSES = ['created', 'paid', 'shipped', 'delivered', 'returned'];

const user: Make = (random) => `user_${random.below(1e5)}`;
const amount: Make = (random) => random.below(1e6) / 100;
const quantity: Make = (random) => random.between(1, 9);
const status: Make = (random) => random.pick(STATUSES);
const several = (random: Random, make: () => Value): Value[] => Array.from({ length: random.below(4) }, make);

function sampleOf(columns: readonly Column[], count: number): Sample {
  const schema = columns.map(([name, type]) => ({ name, type: parseType(type) }));
  const random = new Random(1);
  const batches: RowBatch[] = [];
  for (let row = 0; row < count; row++) {
    if (row % RECORDS_PER_STEP === 0) batches.push(new RowBatch(schema));
    batches[batches.length - 1].pushRow(columns.map(([, , make]) => make(random, row)));
  }
  return { schema, count, batches };
}

function orderColumns(count: number): Column[] {
  const start = Date.UTC(2024, 4, 20);
  return [
    ['order_id', 'BIGINT', (_, row) => BigInt(row)],
    ['user_id', 'STRING', user],
    ['order_amount', 'DOUBLE', amount],
    ['quantity', 'INT', quantity],
    ['currency', 'STRING', (random) => random.pick(['USD', 'EUR', 'CNY'])],
    ['country', 'STRING', (random) => random.pick(COUNTRIES)],
    ['status', 'STRING', status],
    ['paid', 'BOOLEAN', (random) => random.chance(0.5)],
    ['url', 'STRING', (it) => `https://shop.example/p/${it.below(1e6)}?ref=${it.below(2 ** 30).toString(36)}`],
    ['log_ts', 'TIMESTAMP(3)', (_, row) => ({ millis: start + Math.floor((row / count) * 3_600_000), nanos: 0 })],
  ];
}

/** An hour of the benchmark's orders. */
export function orderRows(count: number): Sample {
  return sampleOf(orderColumns(count), count);
}

/** 100 columns, of which 30 are nested. A tenth of the cells are null. */
export function wideRows(count: number): Sample {
  const kinds: Column[] = [
    ...orderColumns(count).filter(({ 0: name }) => !['currency', 'country', 'url'].includes(name)),
    ['tags', 'ARRAY<STRING>', (it, row) => several(it, () => status(it, row))],
    [
      'counts',
      'MAP<STRING, INT>',
      (it, row) => STATUSES.slice(it.between(2, 5)).map((key) => [key, quantity(it, row)]),
    ],
    ['lines', 'ARRAY<ROW<n INT, price DOUBLE>>', (it, row) => several(it, () => [quantity(it, row), amount(it, row)])],
  ];
  const columns = Array.from({ length: 100 }, (_, i): Column => {
    const [name, type, make] = kinds[i % kinds.length];
    return [`${name}_${i}`, type, (random, row) => (random.chance(0.1) ? null : make(random, row))];
  });
  return sampleOf(columns, count);
}
