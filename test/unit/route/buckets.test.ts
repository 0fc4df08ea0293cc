import assert from 'node:assert/strict';
import { describe, it } from 'node:test';
import { fileURLToPath } from 'node:url';
import { formatPartitionPath, parsePartitionPath } from '../../../src/route/partition-path.js';
import { writeJob } from '../../support/cli.js';
import { Random } from '../../support/random.js';
import { assertRefused, routing, type Settings } from './routing.js';

const schema = { id: 'INT', tag: 'STRING', ts: 'TIMESTAMP(3)' };
const watermark = { column: 'ts' };

describe('partitionBy', () => {
  it('escapes values as Hive does, and reads them back', async () => {
    const { route } = await routing({ schema, sink: { partitionBy: { Tag: 'tag' } } });
    const tags = ['../../etc', 'a=b:c', '%2F', 'x y+{z}', '\n\0', '订单', '.'];
    const { folders } = route(tags.map((tag) => ({ tag })));
    assert.deepEqual(folders, [
      'tag=..%2F..%2Fetc',
      'tag=a%3Db%3Ac',
      'tag=%252F',
      'tag=x y+%7Bz}',
      'tag=%0A%00',
      'tag=订单',
      'tag=.',
    ]);
    assert.deepEqual(
      folders.map(parsePartitionPath),
      tags.map((value) => [{ key: 'tag', value }]),
    );
    assert.deepEqual(folders.map(parsePartitionPath).map(formatPartitionPath), folders);
  });

  it('gives null and empty values the default partition', async () => {
    const { route } = await routing({ schema, sink: { partitionBy: { tag: 'tag' }, defaultPartitionName: 'n/a' } });
    assert.deepEqual(route([{}, { tag: '' }, { tag: ' ' }]).folders, ['tag=n%2Fa', 'tag=n%2Fa', 'tag= ']);
  });

  it('rejects each record whose name is over 255 bytes once escaped', async () => {
    const { route } = await routing({ schema, sink: { partitionBy: { tag: 'tag' } } });
    const tags = ['x'.repeat(251), 'x'.repeat(252), 'x'.repeat(252), '订'.repeat(84), '/'.repeat(84), 'x'.repeat(251)];
    const { rejects } = route(tags.map((tag) => ({ tag })));
    assert.deepEqual(
      rejects.map(({ record }) => record),
      [1, 2, 3, 4],
    );
    assert.match(rejects[0].reason, /has 256 bytes, and HDFS allows 255/);
  });

  it("writes dates and times in Hive's way or Flink's", async () => {
    const partitionBy = { D: 'CAST(ts AS DATE)', t: 'ts', b: 'id > 0', x: "'}'" };
    const folderOf = async (partitionNaming: 'hive' | 'flink') =>
      (await routing({ schema, sink: { partitionBy, partitionNaming } })).route([{ id: 1, ts: '2024-05-20 03:00:00' }])
        .folders[0];
    assert.equal(await folderOf('hive'), 'd=2024-05-20/t=2024-05-20 03%3A00%3A00/b=true/x=}');
    assert.equal(await folderOf('flink'), 'D=19863/t=2024-05-20T03%3A00/b=true/x=%7D');
  });

  it('forgets old names when a key explodes, and still names every row rightly', async () => {
    const { route } = await routing({ schema, sink: { partitionBy: { tag: 'tag' } } });
    const sizes = [0, 1, 2].map((batch) => {
      const tags = Array.from({ length: 33_000 }, (_, i) => `${batch}-${i}`);
      const { folders, buckets } = route(tags.map((tag) => ({ tag })));
      assert.ok(folders.every((folder, i) => folder === `tag=${tags[i]}`));
      return buckets.length;
    });
    assert.deepEqual(sizes, [33_000, 66_000, 33_000]);
  });

  it('refuses partitions that no reader would see', async () => {
    await assertRefused({ schema, sink: { partitionBy: { _dt: 'id' } } }, 'sink.partitionBy._dt', /readers would skip/);
    await assertRefused(
      { schema, sink: { partitionBy: { a: 'id', A: 'id' } } },
      'sink.partitionBy.A',
      /name of its own/,
    );
    await assertRefused({ schema, sink: { partitionBy: { a: 'ARRAY[id]' } } }, 'sink.partitionBy.a', /ARRAY<INT>/);
    await assertRefused(
      { schema, sink: { partitionBy: { a: "DATE_FORMAT(ts, 'bb')" } } },
      'sink.partitionBy.a',
      /not a field/,
    );
    await assertRefused({ schema, sink: { partitionBy: { a: 'id' }, bucketer: {} } }, 'sink.bucketer', /Keep one/);
  });
});

it('finds the same folders by its shortcuts as by evaluating every row', async () => {
  const expressions = [
    ...['yyyy-MM-dd', 'HH', 'mm', 'a', 'YYYY-ww', 'HH XXX', 'ss.S'].flatMap((pattern) =>
      ['ts', 'at', 'TO_TIMESTAMP_LTZ(ms, 3)'].map((time) => `DATE_FORMAT(${time}, '${pattern}')`),
    ),
    ...[
      "FROM_UNIXTIME(ms / 1000, 'dd HH')",
      "FROM_UNIXTIME(big / 1000000000, 'HH')",
      'CAST(at AS DATE)',
      'MINUTE(at) / 15',
    ],
    ...["COALESCE(DATE_FORMAT(ts, 'dd'), tag)", 'HOUR(ts) + HOUR(at)', "DATE_FORMAT(FLOOR(at TO HOUR), 'HH:mm XXX')"],
    ...["DATE_FORMAT(ts + INTERVAL '30' MINUTE, 'HH')", 'tag', 'id', 'big', 'r.tag', 'UPPER(tag)', 'id > 1', "'fixed'"],
  ];
  for (let seed = 0; seed < 40; seed++) {
    const random = new Random(seed);
    const chosen = [expressions[seed % expressions.length], random.pick(expressions), random.pick(expressions)].slice(
      0,
      1 + (seed % 3),
    );
    const settings = (wrap: (text: string) => string): Settings => ({
      schema: { ...schema, at: 'TIMESTAMP_LTZ(3)', ms: 'BIGINT', big: 'BIGINT', r: 'ROW<tag STRING>' },
      timeZone: random.seed % 2 ? 'America/New_York' : 'Asia/Kathmandu',
      sink: { partitionBy: Object.fromEntries(chosen.map((text, i) => [`p${i}`, wrap(text)])) },
    });
    const fast = await routing(settings((text) => text));
    const plain = await routing(settings((text) => `CASE WHEN RAND() < 2 THEN ${text} END`));
    const time = () =>
      random.pick([0, 1_710_054_000_000, 1_730_613_600_000]) + random.between(-9, 9) * 900_000 - random.below(2);
    const orNull = (value: unknown) => (random.chance(0.1) ? null : value);
    for (let batch = 0; batch < 3; batch++) {
      const rows = Array.from({ length: 100 }, () => ({
        id: orNull(random.between(-1, 2)),
        tag: orNull(random.pick(['a', 'A', 'ab', ''])),
        ts: orNull(new Date(time()).toISOString().slice(0, -1)),
        at: orNull(new Date(time()).toISOString()),
        ms: orNull(time()),
        big: orNull(random.pick(['1', '4294967297', '-1', '1730613599999999999', '1730613600000000000'])),
        r: orNull({ tag: orNull(random.pick(['a', 'b'])) }),
      }));
      assert.deepEqual(fast.route(rows).folders, plain.route(rows).folders, `seed ${seed}: ${chosen}`);
    }
  }
});

describe('a date pattern', () => {
  it('formats the clock by default, as RollingSink does', async () => {
    const { route, router } = await routing({ schema, timeZone: 'Asia/Tokyo', sink: { bucketer: {} } });
    assert.deepEqual([route([{}]).folders, route([{}], 0).folders], [['2025-01-01--21'], ['1970-01-01--09']]);
    assert.equal(router.bucketUsesClock, true);
  });

  it("formats the event time or Kafka's, and keeps rows with none in sight", async () => {
    const bucketer = { pattern: "'dt='yyyy-MM-dd/HH:mm" };
    const { route, router } = await routing({ schema, watermark, sink: { bucketer } });
    assert.deepEqual(route([{ ts: '2024-05-20 03:04:05' }, {}]).folders, [
      'dt=2024-05-20/03%3A04',
      'dt=__HIVE_DEFAULT_PARTITION__/HIVE_DEFAULT_PARTITION',
    ]);
    assert.equal(router.bucketUsesClock, false);
    const { routeRecords } = await routing({ schema, watermark, sink: { bucketer: { time: 'kafka' } } });
    assert.deepEqual(routeRecords([{ value: '{}', timestamp: 3_600_000 }]).folders, ['1970-01-01--01']);
  });

  it('cannot lead out of the table or into a hidden folder', async () => {
    for (const pattern of ['../yyyy', '/yyyy', 'yyyy//MM', 'yyyy/_MM', '']) {
      await assertRefused({ schema, sink: { bucketer: { pattern } } }, 'sink.bucketer.pattern', /the folder name/);
    }
    await assertRefused({ schema, sink: { bucketer: { time: 'event' } } }, 'sink.bucketer.time', /no event time/);
  });
});

describe('a bucketer module', () => {
  const withModule = (source: string) =>
    routing({ schema, sink: { bucketer: { module: writeJob(source, 'bucketer.mjs') } } });

  it('works as the example says', async () => {
    const module = fileURLToPath(new URL('../../../connectors/plugins/bucketer.mjs', import.meta.url));
    const { route } = await routing({
      schema: { ...schema, tenant: 'STRING' },
      watermark,
      sink: { bucketer: { module } },
    });
    const { folders } = route([{ tenant: 'A/B', ts: '2024-05-20 03:04:05' }, {}]);
    assert.deepEqual(folders, ['a%2Fb/day=2024-05-20', 'HIVE_DEFAULT_PARTITION']);
  });

  it('costs only the record when it throws or names a folder out of bounds', async () => {
    const { route } = await withModule('export default (row) => row.tag.trim();');
    const tags = ['a/b', '../x', '/abs', 'a/.hidden', '_tmp', 'a/', 'a/'.repeat(30), null, 'hdfs:x'];
    const { folders, rejects } = route(tags.map((tag) => ({ tag })));
    assert.deepEqual(folders.filter(Boolean), ['a/b', 'hdfs%3Ax']);
    assert.equal(rejects.length, 7);
    assert.match(rejects[6].reason, /^sink.bucketer.module: Cannot read/);
  });

  it('stops the job when it gives something that is no name', async () => {
    const { route } = await withModule("export async function bucket() { return 'a'; }");
    assert.throws(() => route([{}]), { code: 'PLUGIN_FAILED', message: /not a promise/ });
  });
});

it("changes the bucket rule with what decides a row's folder, and with nothing else", async () => {
  const ruleOf = async (at: string, text: string, more: Settings = {}) => {
    const columns = { ms: 'BIGINT', at: { as: at }, ...more.schema };
    return (await routing({ ...more, schema: columns, sink: { partitionBy: { h: text } } })).router.bucketRule;
  };
  const rule = await ruleOf('TO_TIMESTAMP_LTZ(ms, 3)', 'HOUR(at)');
  assert.equal(
    rule,
    'h = HOUR(at); at AS TO_TIMESTAMP_LTZ(ms, 3); ms BIGINT; hive naming; default __HIVE_DEFAULT_PARTITION__; zone UTC',
  );
  assert.equal(await ruleOf('to_timestamp_ltz( ms,3 )', 'hour(`at`)', { schema: { x: 'INT' }, where: 'x > 0' }), rule);
  assert.notEqual(await ruleOf('TO_TIMESTAMP_LTZ(ms, 0)', 'HOUR(at)'), rule);
});
