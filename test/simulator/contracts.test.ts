import { describe } from 'node:test';
import { mirrorContract } from '../support/mirror-contract.js';
import { queueContract } from '../support/queue-contract.js';
import { sourceContract } from '../support/source-contract.js';
import { storageContract } from '../support/storage-contract.js';
import { SimKafka } from './kafka.js';
import { SimProcess } from './process.js';
import { SimRedis } from './redis.js';
import { FileSystem, simStorage } from './storage.js';
import { SeededSurroundings } from './surroundings.js';

// The simulated servers pass the same tests as the real ones.

function inWorld(makeWorld) {
  return (body) => {
    const around = new SeededSurroundings(1);
    const spawn = () => new SimProcess(around, 'client');
    return around.clock.drive(body({ runtime: spawn().runtime, ...makeWorld(around, spawn) }));
  };
}

describe('simulated HDFS', () => {
  storageContract(() => {
    const around = new SeededSurroundings(1);
    // This contract has no clock to drive, so requests are served in real time.
    around.clock.after = (_, run) => setImmediate(run);
    return simStorage(new SimProcess(around, 'client'), new FileSystem(() => around.clock.now));
  });
});

describe('simulated Kafka', () => {
  sourceContract(
    inWorld((around, spawn) => {
      const kafka = new SimKafka(around);
      return {
        createTopic: (topic, partitions) => kafka.createTopic(topic, partitions),
        addPartitions: (_, count) => kafka.addPartitions(count),
        deleteTopic: () => kafka.deleteTopic(),
        deleteRecordsBefore: (_, partition, earliest) => Object.assign(kafka.partitions[partition], { earliest }),
        append: (_, partition, values) => kafka.append(partition, values),
        appendGap: (_, partition, count) => kafka.append(partition, Array(count).fill(undefined)),
        open: () => kafka.sourceFor(spawn()),
      };
    }),
  );
});

describe('simulated Redis', () => {
  const opening = (open) =>
    inWorld((around, spawn) => {
      const redis = new SimRedis(around);
      return { open: () => open(redis, spawn()), wipe: () => redis.wipe() };
    });
  mirrorContract(opening((redis, owner) => redis.mirrorFor(owner)));
  queueContract(opening((redis, owner) => redis.queueFor(owner)));
});
