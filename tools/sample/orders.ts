import { Random } from '../../test/support/random.js';

export const FIRST_ORDER_AT = Date.UTC(2024, 4, 20);

const CURRENCIES = ['USD', 'EUR', 'CNY'];
const COUNTRIES = 'US DE FR CN JP BR IN GB CA AU ES IT MX KR NL SE PL TR ID ZA'.split(' ');
const STATUSES = ['created', 'paid', 'shipped', 'delivered', 'returned'];

/** The record of connectors/orders.yaml: about 225 bytes as JSON. */
export interface Order {
  order_id: number;
  user_id: string;
  order_amount: number;
  quantity: number;
  currency: string;
  country: string;
  status: string;
  paid: boolean;
  url: string;
  log_ts: string;
}

/** `2024-05-20 03:59:55.120`. */
export function sqlTime(time: number): string {
  return new Date(time).toISOString().slice(0, -1).replace('T', ' ');
}

/** The same id and time always give the same order, so a reader can check any row alone. */
export function orderAt(id: number, time: number): Order {
  const random = new Random(id);
  return {
    order_id: id,
    user_id: `user_${random.below(100_000)}`,
    order_amount: random.below(1_000_000) / 100,
    quantity: random.between(1, 9),
    currency: random.pick(CURRENCIES),
    country: random.pick(COUNTRIES),
    status: random.pick(STATUSES),
    paid: random.chance(0.5),
    url: `https://shop.example/p/${random.below(1_000_000)}?ref=${random.below(2 ** 30).toString(36)}`,
    log_ts: sqlTime(time),
  };
}

/** Orders spread evenly over `hours`, in time order. */
export function* orders(count: number, hours = 24): Generator<Order> {
  for (let id = 0; id < count; id++) yield orderAt(id, FIRST_ORDER_AT + Math.floor((id / count) * hours * 3_600_000));
}

export function* asJson(records: Iterable<unknown>): Generator<string> {
  for (const record of records) yield JSON.stringify(record);
}
