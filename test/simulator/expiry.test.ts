import assert from 'node:assert/strict';
import { it } from 'node:test';
import { Replica } from '../../src/replica/replica.js';
import { encodeEvent } from './events.js';
import { SimKafka } from './kafka.js';
import { CONNECTOR, partsFor, simConnector } from './parts.js';
import { SimProcess } from './process.js';
import { FileSystem } from './storage.js';
import { SeededSurroundings } from './surroundings.js';

const DAY_MS = 86_400_000;

it("a replica takes a day's rejects out once the last of them has outlived rejects.lifetime", async () => {
  const around = new SeededSurroundings(1);
  const { clock } = around;
  const servers = { kafka: new SimKafka(around), files: new FileSystem(() => clock.now), policies: [] };
  servers.kafka.createTopic('events', 1);
  const job = simConnector({ rejects: { lifetime: '2d', maxShare: 1 } });
  const daysKept = [];
  const runEachDay = async () => {
    for (let id = 0; id < 5; id++) {
      servers.kafka.append(0, [encodeEvent({ id, quality: 'bad', hours: [0] })]);
      const replica = new Replica(partsFor(new SimProcess(around, 'replica'), servers, job, 1));
      clock.after(5000, () => replica.stop());
      await replica.run();
      daysKept.push(
        servers.files
          .namesIn(`.rejects/${CONNECTOR}`)
          .map((day) => day.slice(-2))
          .join(' '),
      );
      await clock.sleep(DAY_MS);
    }
  };
  await clock.drive(runEachDay());
  assert.deepEqual(daysKept, ['21', '21 22', '21 22 23', '22 23 24', '23 24 25']);
});
