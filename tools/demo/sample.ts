import { asJson, orders } from '../sample/orders.js';

export const ORDER_COUNT = 100_000;
const HOURS = 4;

export const BAD_RECORDS = [
  '{"order_id": 100000, "user_id": "us',
  '{"order_id": 100001, "quantity": "three", "log_ts": "2024-05-20 01:00:00"}',
  '{"order_id": 100002, "quantity": 1, "log_ts": "yesterday"}',
];

/** The orders as JSON, with the bad records spread among them. */
export function sampleRecords(): string[] {
  const records = [...asJson(orders(ORDER_COUNT, HOURS))];
  for (const [index, bad] of BAD_RECORDS.entries()) records.splice((index + 1) * 20_000, 0, bad);
  return records;
}
