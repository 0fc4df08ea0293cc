import assert from 'node:assert/strict';
import { test } from 'node:test';
import { formatHiveType, parseHiveType } from '../../../src/metastore/hive-type.js';
import { isOurLocation, newLocation } from '../../../src/metastore/location.js';
import type { HiveTable } from '../../../src/metastore/objects.js';
import { planChange, wantedTable } from '../../../src/metastore/table-plan.js';
import { connectorWith, schemas } from '../../support/metastore.js';

type Columns = Record<string, string>;

const PATH = 'hdfs://nn:8020/orders';
const jobOf = (sink: object) => connectorWith({ path: PATH, ...sink });
const typesOf = (sink: object, columns: Columns) =>
  wantedTable(jobOf(sink), schemas(columns)).columns.map(({ type }) => formatHiveType(type));

/** The change to a table that has the columns `theirs`, and is otherwise as we would make it. */
function plan(sink: object, theirs: Columns, ours: Columns, edit = (table: HiveTable): object => table) {
  const wanted = wantedTable(jobOf(sink), schemas(ours));
  const columns = Object.entries(theirs).map(([name, type]) => ({ name, type: parseHiveType(type) }));
  const table = { ...wanted, type: 'EXTERNAL_TABLE', location: PATH, buckets: -1, columns } as HiveTable;
  return planChange({ ...table, ...edit(table) }, wanted, jobOf(sink));
}

const withSerde = (parameters: Columns) => (table: HiveTable) => ({ storage: { ...table.storage, parameters } });

test('each format declares a type as it stores it', () => {
  const columns = { a: 'TIME(3)', b: 'TIMESTAMP(6)', c: 'TIMESTAMP_LTZ(3)', d: 'BYTES', e: 'TINYINT' };
  const types = (sink: object) => typesOf(sink, columns).join();
  assert.equal(types({}), 'int,timestamp,timestamp,binary,tinyint');
  assert.equal(types({ format: 'orc' }), 'bigint,timestamp,timestamp,binary,tinyint');
  assert.equal(types({ format: 'avro' }), 'int,bigint,timestamp,binary,int');
  assert.equal(types({ format: 'json' }), 'string,timestamp,string,string,tinyint');
  assert.equal(types({ format: 'csv' }), 'string,string,string,string,string');
  assert.deepEqual(typesOf({ format: 'canal-json' }, { id: 'INT' }), ['array<struct<id:int>>', 'string']);
});

test('what Hive cannot describe is refused before any call', () => {
  const refused: [object, Columns, RegExp][] = [
    [{}, { 'a,b': 'INT' }, /cannot have the name `a,b`/],
    [{}, { r: 'ROW<`x:int,y` INT>' }, /forbids/],
    [{}, { id: 'INT', ID: 'INT' }, /only in case/],
    [{ format: 'raw' }, { b: 'BYTES' }, /no reader/],
    [{ format: 'sequence-file' }, { s: 'STRING' }, /no reader/],
  ];
  for (const [sink, columns, message] of refused) {
    assert.throws(() => typesOf(sink, columns), { code: 'CONFIG_INVALID', message });
  }
  assert.throws(() => wantedTable(jobOf({ bucketer: {} }), schemas({ a: 'INT' }, {})), /bucketer/);
});

test("a table that covers the job's columns is left alone", () => {
  const theirs = {
    b: 'MAP<string, STRUCT<X:bigint, y:date>>',
    u: 'uniontype<int,date>',
    a: 'varchar(9)',
    d: 'decimal',
  };
  const ours = { a: 'VARCHAR(5)', b: 'MAP<STRING, ROW<x INT>>', d: 'DECIMAL(9,0)' };
  assert.deepEqual(plan({}, theirs, ours).steps, []);
  assert.deepEqual(plan({}, { a: 'varchar(9)' }, { a: 'STRING' }).steps, ['widen the column a string']);
});

test('a clash names the column, at any depth', () => {
  assert.throws(() => plan({}, { d: 'decimal(10,2)' }, { d: 'DECIMAL(10,3)' }), /column d is decimal\(10,2\)/);
  assert.throws(() => plan({}, { r: 'array<struct<x:int>>' }, { r: 'ARRAY<ROW<x DATE>>' }), /column r\.x is int/);
  assert.throws(() => plan({}, { r: 'array<int>' }, { r: 'INT' }), /column r is array<int>/);
});

test('text is matched by position, and by what its SerDe makes of its parameters', () => {
  const text = { format: 'hive-text' };
  const [theirs, ours] = [{ a: 'int' }, { a: 'INT' }];
  assert.deepEqual(plan(text, theirs, { ...ours, b: 'INT' }).steps, ['add the column b int']);
  assert.throws(() => plan(text, theirs, { b: 'INT', ...ours }), /read by position/);
  assert.deepEqual(plan(text, theirs, ours, withSerde({ 'serialization.format': '1' })).steps, []);
  assert.throws(() => plan(text, theirs, ours, withSerde({ 'field.delim': '9' })), /field.delim is "\\t"/);
  assert.throws(() => plan(text, theirs, ours, withSerde({ 'skip.header.line.count': '1' })), /skip.header/);
});

test('tables that others own are refused', () => {
  const refused: [object, RegExp][] = [
    [{ type: 'VIRTUAL_VIEW' }, /a view/],
    [{ parameters: { transactional: 'TRUE' } }, /transactional/],
    [{ buckets: 8 }, /bucketed/],
    [{ parameters: { 'spark.sql.sources.schema': '{}' } }, /kept by Spark/],
  ];
  for (const [edit, message] of refused) {
    assert.throws(() => plan({}, { a: 'int' }, { a: 'INT', b: 'INT' }, () => edit), { message });
  }
});

test("an Avro table's schema follows its columns", () => {
  const old = () => ({ parameters: { 'avro.schema.literal': '{}' } });
  const { parameters } = plan({ format: 'avro' }, { a: 'int' }, { a: 'INT', userId: 'INT' }, old);
  assert.match(parameters['avro.schema.literal'], /"name":"userId"/);
  assert.throws(() => plan({ format: 'avro' }, { z: 'int' }, { a: 'INT' }, old), /its Avro schema/);
});

test('a location is never left to the default file system of the metastore', () => {
  const { sink } = jobOf({ path: 'webhdfs://nn:9870/orders' });
  assert.equal(newLocation(sink, 'hdfs://NN:9000/warehouse'), 'hdfs://NN:9000/orders');
  assert.equal(newLocation(sink, 'hdfs://other:8020/warehouse'), 'webhdfs://nn:9870/orders');
  assert.equal(newLocation(sink, 'file:/warehouse'), 'webhdfs://nn:9870/orders');
  const fits = (own: typeof sink, ...locations: string[]) => locations.map((location) => isOurLocation(location, own));
  assert.deepEqual(fits(sink, 'hdfs://ns/orders/', 'file:/orders', 'hdfs://ns/orders2'), [true, false, false]);
  assert.deepEqual(fits(jobOf({}).sink, 'hdfs://nn/orders', 'hdfs://other:8020/orders'), [true, false]);
});
