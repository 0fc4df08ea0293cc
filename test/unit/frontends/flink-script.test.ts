import assert from 'node:assert/strict';
import { describe, it } from 'node:test';
import { assertSettings, loadText, refusalOf, type SqlJob, sqlJob } from '../../support/job-files.js';

const DAY = "DATE_FORMAT(ts, 'yyyy-MM-dd')";
const plain = { 'sink.columns': { id: 'id', name: 'name' }, 'sink.partitionBy': { dt: DAY } };

describe('queries', () => {
  const cases: [string, SqlJob, Record<string, unknown>][] = [
    ['values go by position', {}, plain],
    [
      'a column list',
      { insert: 'INSERT INTO landed (dt, id) SELECT name, id FROM events' },
      { 'sink.columns': { id: 'id', name: 'CAST(NULL AS STRING)' }, 'sink.partitionBy': { dt: 'name' } },
    ],
    [
      'a static partition',
      { insert: "INSERT INTO landed PARTITION (dt = 'x') SELECT e.id, e.name FROM events e" },
      { 'sink.partitionBy': { dt: "'x'" } },
    ],
    [
      'SELECT *',
      { sinkColumns: '(a BIGINT, b STRING, c TIMESTAMP(3))', insert: 'INSERT INTO landed SELECT * FROM events' },
      { 'sink.columns': { a: 'id', b: 'name', c: 'ts' }, 'sink.partitionBy': undefined },
    ],
    [
      'views fold in, with their filters',
      {
        insert: `CREATE VIEW v AS SELECT id + 1 AS n, name, ${DAY} d FROM events WHERE id > 0; INSERT INTO landed SELECT n * 2, name, d FROM v WHERE n < 9`,
      },
      { 'sink.columns.id': '(id + 1) * 2', where: /^\(?id > 0\)? AND \(*id \+ 1\)? < 9\)?$/ },
    ],
    [
      'computed, metadata and nested columns',
      {
        moreColumns: "d AS UPPER(r.a), r ROW<a STRING> COMMENT 'c', o BIGINT METADATA FROM 'offset' VIRTUAL",
        insert: 'INSERT INTO landed SELECT o, r.a, d FROM events',
      },
      {
        'schema.o': { type: 'BIGINT', metadata: 'offset' },
        'schema.d': { as: 'UPPER(r.a)' },
        'schema.r.comment': 'c',
        'sink.columns.name': 'r.a',
      },
    ],
    [
      'a hint overrides an option',
      { insert: `INSERT INTO landed SELECT id, name, ${DAY} FROM events /*+ OPTIONS('topic' = 'other') */` },
      { 'source.topics': ['other'] },
    ],
    [
      'OVERWRITE of a static partition clears only its folder',
      { insert: "INSERT OVERWRITE landed PARTITION (dt = 'x') SELECT id, name FROM events" },
      {
        'sink.writeMode': 'overwrite',
        'sink.path': 'hdfs://localhost:8020/landed/dt=x',
        'sink.partitionBy': undefined,
      },
    ],
  ];
  for (const [title, job, expected] of cases) {
    it(title, async () => assertSettings((await loadText('job.sql', sqlJob(job))).connectors[0], expected));
  }

  it('a statement set gives a connector for each table, in groups of their own', async () => {
    const insert = `CREATE TABLE other WITH ('path' = 'hdfs://localhost:8020/other') LIKE landed;
      EXECUTE STATEMENT SET BEGIN
      INSERT INTO landed SELECT id, name, name FROM events; INSERT INTO other SELECT id, name, name FROM events; END`;
    const { connectors } = await loadText('job.sql', sqlJob({ insert }));
    assert.deepEqual(
      connectors.map(({ name }) => name.split('-')[0]),
      ['landed', 'other'],
    );
  });

  it('a lone sink table takes its source from flags', async () => {
    const sink = sqlJob().split('\n')[1];
    assert.match(await refusalOf('job.sql', sink), /Pass --topic[\s\S]*Pass --brokers/);
    const { connectors } = await loadText('job.sql', sink, { overrides: { brokers: 'a:1', topic: 't' } });
    assertSettings(connectors[0], {
      'source.topics': ['t'],
      'source.startFrom': 'earliest',
      'sink.partitionBy': { dt: 'dt' },
    });
  });
});

describe("a connector's name", () => {
  const nameOf = async (job: SqlJob) => (await loadText('job.sql', sqlJob(job))).connectors[0].name;

  // A change to this value would make every running job start again under a new ledger.
  it('follows from the table and the topics alone', async () => {
    const same = {
      kafka: { topic: 'b;a', 'properties.group.id': 'g' },
      files: { path: 'webhdfs://localhost:9870/landed/' },
    };
    assert.equal(await nameOf({ kafka: { topic: 'a;b' } }), 'landed-c0d66b0aac');
    assert.equal(await nameOf(same), 'landed-c0d66b0aac');
    assert.notEqual(await nameOf({ kafka: { topic: 'a' } }), 'landed-c0d66b0aac');
  });
});

describe('scripts as people save them', () => {
  const clean = sqlJob({ set: { 'pipeline.name': 'a;b' } });
  const outsideQuotes = (change: (text: string) => string) =>
    clean.replace(/'[^']*'|[^']+/g, (part) => (part[0] === "'" ? part : change(part)));
  const variants: Record<string, string | Uint8Array> = {
    'a BOM and CRLF': `\uFEFF${clean.replaceAll('\n', '\r\n')}`,
    'UTF-16': Buffer.from(`\uFEFF${clean}`, 'utf16le'),
    'lower case': outsideQuotes((text) => text.toLowerCase()),
    'no-break and ideographic spaces': outsideQuotes((text) =>
      text.replaceAll(', ', ',\u3000').replaceAll(' ', '\u00A0'),
    ),
    'no last semicolon': clean.slice(0, -1),
    comments: clean.replaceAll('\n', " -- it's 订单; ${unset}\n/* a; 'b */\n"),
    'a GBK comment': Buffer.concat([Buffer.from([0x2d, 0x2d, 0xb6, 0xa9, 0xb5, 0xa5, 0x0a]), Buffer.from(clean)]),
    backquotes: outsideQuotes((text) => text.replace(/\b(events|landed|name)\b/g, '`$1`')),
  };
  for (const [title, text] of Object.entries(variants)) {
    it(title, async () => assert.deepEqual(await loadText('job.sql', text), await loadText('job.sql', clean)));
  }

  it('is known without its suffix', async () => {
    assert.deepEqual(await loadText('job.txt', `/* a\n   b */\n-- hello\n${clean}`), await loadText('job.sql', clean));
  });
});

describe('parameters', () => {
  it('stay text in quotes', async () => {
    const params = { v: "x', 'format' = 'csv" };
    const { connectors } = await loadText('job.sql', sqlJob({ files: { 'partition.default-name': '${v}' } }), {
      params,
    });
    assertSettings(connectors[0], { 'sink.defaultPartitionName': params.v, 'sink.format': 'parquet' });
  });

  it('are one name or number outside them', async () => {
    const job = sqlJob({ insert: 'INSERT INTO landed SELECT id, name, name FROM events WHERE id > ${least}' });
    assert.equal((await loadText('job.sql', job, { env: { least: '5' } })).connectors[0].where, 'id > 5');
    assert.match(
      await refusalOf('job.sql', job, { params: { least: '0 OR TRUE' } }),
      /^job.sql:3:65: .* not one name or number/,
    );
  });

  it('do not move the place of an error', async () => {
    const job = sqlJob({ insert: "INSERT INTO landed SELECT id, '${v}', nme FROM events" });
    assert.match(
      await refusalOf('job.sql', job, { params: { v: 'a\nlong\nvalue' } }),
      /^job.sql:3:39: there is no column nme/,
    );
  });
});

describe('refusals name the line and the column', () => {
  const select = 'INSERT INTO landed SELECT id, name, name FROM';
  const cases: [string, RegExp][] = [
    [`${select} events JOIN events b ON TRUE`, /^job.sql:3:54: a join is not supported/],
    [`${select} events GROUP BY id`, /^job.sql:3:54: an aggregate is not supported/],
    [`${select} TABLE(TUMBLE(TABLE events))`, /^job.sql:3:47: a window or other table function/],
    ['INSERT INTO landed SELECT COUNT(*), name, name FROM events', /^job.sql:3:27: .*aggregate/],
    ['INSERT INTO landed SELECT ROW_NUMBER() OVER (ORDER BY ts), name, name FROM events', /^job.sql:3:\d+: .*window/],
    ["CREATE FUNCTION f AS 'com.x.F'", /^job.sql:3:8: a user-defined function/],
    ['INSERT INTO landed SELECT my_udf(id), name, name FROM events', /^job.sql:3:27: .*my_udf/i],
    ['INSERT INTO landed SELECT name, id, name FROM events', /^job.sql:3:27: this is STRING, but it goes to id/],
    ['INSERT INTO landed SELECT id FROM events', /^job.sql:3:20: the query gives 1 values, but landed takes 3/],
    ['USE a;'.repeat(1000), /^job.sql:3:\d+: a file has 1000 statements at most/],
    [`CREATE TABLE wide (${'a INT,'.repeat(5001)})`, /^job.sql:3:\d+: a list has 5000 items at most/],
    [`${select} evnts`, /^job.sql:3:47: there is no table evnts.*\n.*events/],
    [`${select} events; ${select} events`, /^job.sql:3:55: an earlier connector in this file writes to the same table/],
    ["INSERT INTO landed SELECT id, name, DATE_FORMAT(ts, 'yyyy-bb') FROM events", /^job.sql:3:\d+: /],
    [`INSERT INTO landed SELECT ${'('.repeat(50_000)}`, /^job.sql:3:\d+: .*100/],
    [`INSERT INTO landed ${'(SELECT * FROM '.repeat(50_000)}`, /^job.sql:3:\d+: .*100/],
    [`INSERT INTO landed SELECT id${' + id'.repeat(50_000)}, name, name FROM events`, /^job.sql:3:\d+: /],
    [
      `CREATE VIEW v0 AS SELECT id FROM events;${Array.from({ length: 60 }, (_, n) => `CREATE VIEW v${n + 1} AS SELECT id + id AS id FROM v${n};`).join('')}`,
      /too large/,
    ],
  ];
  for (const [insert, message] of cases) {
    it(insert.slice(0, 90), async () => assert.match(await refusalOf('job.sql', sqlJob({ insert })), message));
  }
});
