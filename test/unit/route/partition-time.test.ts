import assert from 'node:assert/strict';
import { describe, it } from 'node:test';
import { fileURLToPath } from 'node:url';
import { createBucketTimes } from '../../../src/route/create.js';
import { writeJob } from '../../support/cli.js';
import { assertRefused, connectorWith, routing, type Settings } from './routing.js';

type Sink = NonNullable<Settings['sink']>;

const HOURLY = { dt: "DATE_FORMAT(ts, 'yyyy-MM-dd')", hour: "DATE_FORMAT(ts, 'HH')" };

function settingsOf(commit: Sink['partitionCommit'], sink: Sink = { partitionBy: HOURLY }): Settings {
  const partitionCommit = { trigger: 'partition-time' as const, ...commit };
  return {
    schema: { tag: 'STRING', ts: 'TIMESTAMP(3)' },
    watermark: { column: 'ts' },
    sink: { ...sink, partitionCommit },
  };
}

/** Gives a bucket's start and due time, in UTC. */
async function timesOf(commit: Sink['partitionCommit'], sink?: Sink) {
  const times = await createBucketTimes(connectorWith(settingsOf(commit, sink)));
  const text = (time?: number) => (time === undefined ? 'none' : new Date(time).toISOString().slice(0, 16));
  return (bucket: string) => `${text(times.startOf(bucket))} ${text(times.dueAt(bucket))}`;
}

describe("a partition's time", () => {
  it('is its first value by default', async () => {
    const of = await timesOf({ delay: '1d' });
    assert.equal(of('dt=2024-5-20/hour=03'), '2024-05-20T00:00 2024-05-21T00:00');
    assert.equal(of('dt=2024-05-20 03%3A30%3A00'), '2024-05-20T03:30 2024-05-21T03:30');
  });

  it('follows the pattern and the formatter', async () => {
    const of = await timesOf(
      { timestampPattern: '$d$day', timestampFormatter: 'yyyyMMdd' },
      { partitionBy: { d: 'tag', Day: 'tag' } },
    );
    assert.equal(of('d=202405/day=20'), '2024-05-20T00:00 2024-05-20T00:00');
  });

  it('is missing for a default partition that it needs, and for a foreign folder', async () => {
    const of = await timesOf({ timestampPattern: '$dt $hour:00:00' }, { partitionBy: { tag: 'tag', ...HOURLY } });
    assert.equal(of('tag=__HIVE_DEFAULT_PARTITION__/dt=2024-05-20/hour=03'), '2024-05-20T03:00 2024-05-20T03:00');
    assert.equal(of('tag=a/dt=2024-05-20/hour=__HIVE_DEFAULT_PARTITION__'), 'none none');
    assert.equal(of('backup'), 'none none');
  });

  it("is read back from a bucketer's pattern", async () => {
    const of = await timesOf({ delay: '1min' }, { bucketer: { pattern: 'yyyy/MM/dd/HH:mm' } });
    assert.equal(of('2024/05/20/03%3A04'), '2024-05-20T03:04 2024-05-20T03:05');
    assert.equal(of(Array(4).fill('HIVE_DEFAULT_PARTITION').join('/')), 'none none');
  });

  it('comes from a module, as the example says', async () => {
    const timeExtractor = fileURLToPath(new URL('../../../connectors/plugins/time-extractor.mjs', import.meta.url));
    const of = await timesOf({ timeExtractor, delay: '15min', timeZone: 'Asia/Tokyo' });
    assert.equal(of('dt=2024-05-20/quarter=41'), '2024-05-20T01:15 2024-05-20T01:30');
    assert.equal(of('dt=__HIVE_DEFAULT_PARTITION__/quarter=__HIVE_DEFAULT_PARTITION__'), 'none none');
  });

  it('may come from a module as an instant', async () => {
    const timeExtractor = writeJob('exports.extract = ({ values }) => new Date(values[0] * 1000);', 'extractor.cjs');
    const of = await timesOf({ timeExtractor, delay: '1h', timeZone: 'Asia/Tokyo' });
    assert.equal(of('epoch=3600'), '1970-01-01T01:00 1970-01-01T02:00');
  });
});

describe('daylight saving', () => {
  const timeZone = 'America/New_York';

  it('makes a day due after 23 or 25 hours', async () => {
    const of = await timesOf({ delay: '1d', timeZone });
    assert.equal(of('dt=2024-03-10'), '2024-03-10T05:00 2024-03-11T04:00');
    assert.equal(of('dt=2024-11-03'), '2024-11-03T04:00 2024-11-04T05:00');
  });

  it('keeps the repeated hour open for both of its turns', async () => {
    const of = await timesOf({ delay: '1h', timeZone, timestampPattern: '$dt $hour:00:00' });
    assert.equal(of('dt=2024-11-03/hour=00'), '2024-11-03T04:00 2024-11-03T05:00');
    assert.equal(of('dt=2024-11-03/hour=01'), '2024-11-03T05:00 2024-11-03T07:00');
    assert.equal(of('dt=2024-03-10/hour=01'), '2024-03-10T06:00 2024-03-10T07:00');
  });
});

describe('a time that cannot be read', () => {
  it('is refused at start where the folders follow from a time', async () => {
    const place = 'sink.partitionCommit';
    const compact = { partitionBy: { tag: 'tag', dt: "DATE_FORMAT(ts, 'yyyyMMdd')" } };
    await assertRefused(settingsOf({ timestampPattern: '$dt' }, compact), place, /"20240520" is not like/);
    await assertRefused(settingsOf({ timestampPattern: '$dt $hr' }), `${place}.timestampPattern`, /no partition "hr"/);
    await assertRefused(settingsOf({ timestampPattern: 'yyyy' }), `${place}.timestampPattern`, /names no partition/);
    await assertRefused(settingsOf({ timestampFormatter: 'ii' }), `${place}.timestampFormatter`, /not a field/);
    await assertRefused(settingsOf({ timeExtractor: '/none.mjs' }), `${place}.timeExtractor`, /no module/);
    await assertRefused(settingsOf({}, {}), `${place}.trigger`, /needs partitions/);
  });

  it('is refused at start where it has no year', async () => {
    await assertRefused(settingsOf({}, { bucketer: { pattern: 'MM-dd' } }), 'sink.partitionCommit', /starts in 1970/);
  });

  it('rejects the record otherwise, so that no marker comes by the clock', async () => {
    const { route } = await routing(settingsOf({}, { partitionBy: { dt: 'tag' } }));
    const { folders, rejects } = route([{ tag: '2024-05-20' }, { tag: 'soon' }, {}]);
    assert.deepEqual(folders, ['dt=2024-05-20', undefined, 'dt=__HIVE_DEFAULT_PARTITION__']);
    assert.match(rejects[0].reason, /the partition's time "soon"/);
  });
});
