import { readFileSync } from 'node:fs';
import avsc from 'avsc';
import type { Produced } from '../../test/support/kafka.js';
import type { KafkaCodec } from '../../test/support/kafka-batches.js';
import { Random } from '../../test/support/random.js';
import { asJson, orders } from '../sample/orders.js';
import { WIDE_COLUMNS, wideRecords } from './wide.js';

export interface Workload {
  readonly title: string;
  /** Flink SQL with `${TOPIC}`, `${BROKERS}`, `${GROUP}` and `${TABLE}` in it. */
  readonly sql: string;
  readonly output: 'parquet' | 'orc';
  readonly codec?: KafkaCodec;
  /** The part of `--records` that it takes. */
  readonly share?: number;
  records(count: number): Iterable<Produced>;
}

const ORDERS_SQL = readFileSync(new URL('orders.sql', import.meta.url), 'utf8');

function changed(sql: string, from: RegExp, to: string): string {
  if (!from.test(sql)) throw new Error(`orders.sql has no ${from}`);
  return sql.replace(from, to);
}

export const jsonOrders = (count: number): Iterable<string> => asJson(orders(count));

const WORDS = ['größe', 'café', '订单', 'заказ', '注文🛒'];
const UNKNOWN_FIELDS = ['"trace":"a1b2c3d4"', '"tags":["new","sale"]', '"device":{"os":"ios","version":17}'];

/** Each record has its own key order and spacing. One value in 20 is null, and one URL in 4 is not ASCII. */
function* mixedOrders(count: number): Generator<string> {
  const random = new Random(1);
  for (const order of orders(count)) {
    if (random.chance(0.25)) order.url += `&q=${random.pick(WORDS)}`;
    const [colon, comma] = random.chance(0.5) ? [':', ','] : [': ', ', '];
    const members = Object.entries(order).map(([key, value]) => {
      const isNull = key !== 'order_id' && key !== 'log_ts' && random.chance(0.05);
      return `"${key}"${colon}${isNull ? 'null' : typeof value === 'string' ? `"${value}"` : value}`;
    });
    if (random.chance(0.5)) members.push(random.pick(UNKNOWN_FIELDS));
    yield `{${random.shuffled(members).join(comma)}}`;
  }
}

/** In the schema that Flink derives from the table: every field is a union with null. */
function* avroOrders(count: number): Generator<Buffer> {
  const types = {
    ...{ order_id: 'long', user_id: 'string', order_amount: 'double', quantity: 'int', currency: 'string' },
    ...{ country: 'string', status: 'string', paid: 'boolean', url: 'string', log_ts: 'long' },
  };
  const fields = Object.entries(types).map(([name, type]) => ({ name, type: ['null', type] }));
  const record = avsc.Type.forSchema({ type: 'record', name: 'Order', fields } as avsc.Schema);
  for (const order of orders(count)) yield record.toBuffer({ ...order, log_ts: Date.parse(`${order.log_ts}Z`) });
}

const wideSql = changed(
  changed(ORDERS_SQL, /url STRING,/g, `url STRING, ${WIDE_COLUMNS.map(({ name, sql }) => `${name} ${sql}`)},`),
  /paid, url,/,
  `paid, url, ${WIDE_COLUMNS.map(({ name }) => name)},`,
);

export const WORKLOADS: Record<string, Workload> = {
  orders: { title: 'JSON to Parquet', sql: ORDERS_SQL, output: 'parquet', records: jsonOrders },
  mixed: { title: 'Mixed JSON in lz4', sql: ORDERS_SQL, output: 'parquet', codec: 'lz4', records: mixedOrders },
  orc: {
    title: 'JSON to ORC',
    sql: changed(ORDERS_SQL, /'parquet',\s*'parquet.compression'/, "'orc', 'orc.compress'"),
    output: 'orc',
    records: jsonOrders,
  },
  avro: {
    title: 'Avro to Parquet',
    sql: changed(ORDERS_SQL, /'format' = 'json'/, "'format' = 'avro'"),
    output: 'parquet',
    records: avroOrders,
  },
  wide: { title: '100 nested columns', sql: wideSql, output: 'parquet', share: 0.1, records: wideRecords },
};
