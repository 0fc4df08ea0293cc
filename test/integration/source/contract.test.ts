import { describe } from 'node:test';
import { silentLogger } from '../../../src/base/runtime.js';
import { systemRuntime } from '../../../src/observe/system-runtime.js';
import { needs } from '../../support/cluster.js';
import { kafka } from '../../support/kafka.js';
import { openTestSource } from '../../support/open-source.js';
import { type SourceWorld, sourceContract } from '../../support/source-contract.js';

const world: SourceWorld = {
  runtime: systemRuntime(silentLogger),
  createTopic: (topic, partitions) => kafka.createTopic(topic, partitions),
  addPartitions: (topic, count) => kafka.addPartitions(topic, count),
  deleteTopic: (topic) => kafka.deleteTopic(topic),
  deleteRecordsBefore: (topic, partition, offset) => kafka.deleteRecordsBefore(topic, partition, offset),
  append: (topic, partition, values) =>
    kafka.produce(
      topic,
      values.map((value) => ({ partition, value })),
    ),
  async appendGap(topic, partition, count) {
    const transaction = await kafka.beginTransaction();
    await transaction.send(topic, Array(count).fill('aborted'), partition);
    await transaction.abort();
    await kafka.awaitStable(topic);
  },
  open: (topic, group) => openTestSource({ brokers: kafka.brokers, topics: topic }, group),
};

describe('the Kafka source', { ...needs('kafka'), concurrency: true }, () => {
  sourceContract((body) => body(world));
});
