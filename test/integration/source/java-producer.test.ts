import assert from 'node:assert/strict';
import { before, describe, it } from 'node:test';
import { copyRecord } from '../../../src/source/build-records.js';
import { KAFKA_VERSION } from '../../../tools/cluster/artifacts.js';
import { until } from '../../support/cli.js';
import { needs, uniqueName } from '../../support/cluster.js';
import { runJava } from '../../support/java.js';
import { kafka } from '../../support/kafka.js';
import { KAFKA_CODECS } from '../../support/kafka-batches.js';
import { withSource } from '../../support/open-source.js';
import { readRanges } from '../../support/source-contract.js';

const COUNT = 4000;
const CLIENT = [`org.apache.kafka:kafka-clients:${KAFKA_VERSION}`, 'org.slf4j:slf4j-nop:1.7.36'];
const EAGER_COMPACTION = { 'cleanup.policy': 'compact', 'segment.ms': 1, 'min.cleanable.dirty.ratio': 0 };

/** What KafkaProduce.java writes. */
const expected = Array.from({ length: COUNT }, (_, i) => ({
  offset: i,
  key: Buffer.from(`key ${i}`),
  value: i % 10 === 9 ? null : Buffer.from(`größe ${i * i};`.repeat(i % 20)),
  timestamp: 1_716_163_200_000 - i,
  timestampType: 'CreateTime',
  leaderEpoch: 0,
  headers: [{ key: 'n', value: Buffer.from(`${i}`) }],
}));

describe("batches from Kafka's Java producer", needs('kafka', 'java'), () => {
  const prefix = `${uniqueName('java')}_`;

  before(async () => {
    await Promise.all(KAFKA_CODECS.map((codec) => kafka.createTopic(prefix + codec)));
    await runJava('KafkaProduce', CLIENT, [kafka.brokers, prefix, `${COUNT}`, ...KAFKA_CODECS]);
  });

  for (const codec of KAFKA_CODECS) {
    it(`are read whole: ${codec}`, () =>
      withSource({ brokers: kafka.brokers, topics: prefix + codec }, async (source) => {
        const read: unknown[] = [];
        while (read.length < COUNT) {
          for (const fetched of await source.fetch(
            [{ topic: prefix + codec, partition: 0, offset: read.length }],
            500,
          )) {
            assert.equal(fetched.kind, 'data');
            for (const step of fetched.records()) for (let i = 0; i < step.count; i++) read.push(copyRecord(step, i));
          }
        }
        assert.deepEqual(read, expected);
      }));
  }

  // The cleaner keeps an idempotent producer's last batch even when none of its records is left.
  it('are passed when compaction has emptied them', async () => {
    const topic = `${prefix}lz4`;
    const configEntries = Object.entries(EAGER_COMPACTION).map(([name, value]) => ({ name, value: `${value}` }));
    const resources = [{ type: 2, name: topic, configEntries }];
    await kafka.admin((admin) => admin.alterConfigs({ validateOnly: false, resources }));
    const overwriting = expected.map(({ key }) => ({ key, value: 'new' }));
    await kafka.produce(topic, overwriting);
    // Each answer then holds one batch.
    await withSource({ brokers: kafka.brokers, topics: topic, fetchSize: '1KB' }, (source) =>
      until('the old records were gone', async () => {
        await kafka.produce(topic, [{ key: 'roll', value: 'the segment' }]);
        const [read] = await readRanges(source, [{ topic, partition: 0, offset: 0, stopAt: COUNT + 1 }]);
        assert.deepEqual(read.at(-1), [COUNT, 'new']);
        return read.length === 1;
      }),
    );
  });
});
