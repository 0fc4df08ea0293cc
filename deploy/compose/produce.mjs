// The sample producer of docker-compose.yml: ten orders a second, and a bad record now and then.
// An empty topic first gets the last two hours, so that there are finished hours to see at once.
import { randomInt } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import kafkajs from 'kafkajs';

const ORDER_EVERY_MS = 100;
const BAD_ONE_IN = 1000;
const HISTORY_MS = 2 * 3_600_000;
const BATCH_ORDERS = 2000;

const { KAFKA_BROKERS: brokers, KAFKA_TOPIC: topic = 'orders' } = process.env;
const kafka = new kafkajs.Kafka({
  brokers: brokers.split(','),
  connectionTimeout: 10_000,
  logLevel: kafkajs.logLevel.ERROR,
});

function orderAt(time) {
  return JSON.stringify({
    order_id: time,
    user_id: `user_${randomInt(10_000)}`,
    order_amount: randomInt(BAD_ONE_IN) === 0 ? 'free' : randomInt(100_000) / 100,
    log_ts: new Date(time).toISOString().slice(0, -1).replace('T', ' '),
  });
}

async function isTopicEmpty() {
  const admin = kafka.admin();
  await admin.connect();
  const offsets = await admin.fetchTopicOffsets(topic).finally(() => admin.disconnect());
  return offsets.every(({ high }) => high === '0');
}

let next = Date.now() - ((await isTopicEmpty()) ? HISTORY_MS : 0);
const producer = kafka.producer({ createPartitioner: kafkajs.Partitioners.DefaultPartitioner });
await producer.connect();
console.log(`Producing orders to ${topic}`);
for (;;) {
  const messages = [];
  for (; next <= Date.now() && messages.length < BATCH_ORDERS; next += ORDER_EVERY_MS)
    messages.push({ value: orderAt(next) });
  if (messages.length > 0) await producer.send({ topic, messages });
  if (messages.length < BATCH_ORDERS) await sleep(1000);
}
