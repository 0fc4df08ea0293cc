import { Random } from '../../test/support/random.js';
import { orders } from '../sample/orders.js';

interface Kind {
  readonly sql: string;
  json(random: Random): string;
}

const COLOURS = ['red', 'green', 'blue', 'black', 'white', 'yellow'];

const some = (random: Random, item: (index: number) => string): string =>
  Array.from({ length: random.between(1, 3) }, (_, index) => item(index)).join();

const int: Kind = { sql: 'INT', json: (random) => `${random.below(1000)}` };
const bigint: Kind = { sql: 'BIGINT', json: (random) => `${random.below(2 ** 40)}` };
const double: Kind = { sql: 'DOUBLE', json: (random) => `${random.below(100_000) / 100}` };
const flag: Kind = { sql: 'BOOLEAN', json: (random) => `${random.chance(0.5)}` };
const label: Kind = { sql: 'STRING', json: (random) => `"${random.pick(COLOURS)}"` };
const token: Kind = { sql: 'STRING', json: (random) => `"${random.below(2 ** 30).toString(36)}"` };

const NESTED: Kind[] = [
  { sql: 'ARRAY<INT>', json: (random) => `[${some(random, () => int.json(random))}]` },
  { sql: 'MAP<STRING, STRING>', json: (random) => `{${some(random, (i) => `"k${i}":${label.json(random)}`)}}` },
  {
    sql: 'ROW<id BIGINT, place ROW<city STRING, zip INT>>',
    json: (random) => `{"id":${bigint.json(random)},"place":{"city":${label.json(random)},"zip":${int.json(random)}}}`,
  },
  {
    sql: 'ARRAY<ROW<sku STRING, price DOUBLE>>',
    json: (random) => `[${some(random, () => `{"sku":${token.json(random)},"price":${double.json(random)}}`)}]`,
  },
];
const SCALARS = [int, bigint, double, flag, label, token];

/** Ninety columns to go with an order's ten. Twelve of them are nested. */
export const WIDE_COLUMNS = Array.from({ length: 90 }, (_, i) => ({
  name: `field_${i}`,
  ...(i < 78 ? SCALARS[i % SCALARS.length] : NESTED[i % NESTED.length]),
}));

export function* wideRecords(count: number): Generator<string> {
  const random = new Random(1);
  for (const order of orders(count)) {
    let text = JSON.stringify(order).slice(0, -1);
    for (const { name, json } of WIDE_COLUMNS) text += `,"${name}":${random.chance(0.05) ? 'null' : json(random)}`;
    yield `${text}}`;
  }
}
