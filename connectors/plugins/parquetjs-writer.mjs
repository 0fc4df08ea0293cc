// A writer for `format: custom`, which makes Parquet files with parquetjs-lite. Install that package beside this file.
//
//   sink:
//     format: custom
//     custom: { module: plugins/parquetjs-writer.mjs, options: { rowsPerGroup: 10000 } }
//
// It shows the whole interface. For real work use `format: parquet`, which is faster and has every type.
import parquet from 'parquetjs-lite';

const MILLIS_PER_DAY = 86_400_000;
const same = (value) => value;
// The library parses a real number from its text, which loses the sign of a zero.
const real = (value) => (Object.is(value, -0) ? '-0' : value);

/** For each SQL type: the library's type, and how a value goes to it and comes back. */
const TYPES = {
  BOOLEAN: ['BOOLEAN', same, same],
  INT: ['INT32', same, same],
  BIGINT: ['INT64', same, BigInt],
  FLOAT: ['FLOAT', real, same],
  DOUBLE: ['DOUBLE', real, same],
  STRING: ['UTF8', same, same],
  BYTES: ['BYTE_ARRAY', same, same],
  DATE: ['DATE', (days) => new Date(days * MILLIS_PER_DAY), (date) => date.getTime() / MILLIS_PER_DAY],
  TIMESTAMP: ['TIMESTAMP_MICROS', ({ millis }) => new Date(millis), (date) => ({ millis: date.getTime(), nanos: 0 })],
};

export const suffix = '.parquet';

export function checkSchema({ schema }) {
  for (const { name, type } of schema) {
    if (!TYPES[type.kind]) throw new Error(`column ${name} is ${type.kind}, which this writer lacks`);
    if (type.precision > 3) throw new Error(`column ${name} is finer than milliseconds`);
  }
}

/** The library throws on NaN, which would stop the job, and rounds a long integer without a word. */
export function checkRow(row, { schema }) {
  const column = row.findIndex(
    (value) => Number.isNaN(value) || (typeof value === 'bigint' && !Number.isSafeInteger(Number(value))),
  );
  return column < 0 ? undefined : `column ${schema[column].name} is ${row[column]}, which parquetjs-lite cannot write`;
}

export function createWriter(output, { schema, options }) {
  // Its statistics order text as JavaScript does, and not by bytes, so they are left out.
  const fields = schema.map(({ name, type }) => [
    name,
    { type: TYPES[type.kind][0], optional: true, statistics: false },
  ]);
  const fileSchema = new parquet.ParquetSchema(Object.fromEntries(fields));
  const settings = { rowGroupSize: options.rowsPerGroup, useDataPageV2: false };
  const write = (bytes) => output.write(bytes);
  const envelope = new parquet.ParquetEnvelopeWriter(fileSchema, write, () => {}, 0, settings);
  const writer = new parquet.ParquetWriter(fileSchema, envelope, settings);
  const recordOf = (row) =>
    Object.fromEntries(schema.map(({ name, type }, i) => [name, row[i] === null ? null : TYPES[type.kind][1](row[i])]));
  return {
    async write(rows) {
      for (const row of rows) await writer.appendRow(recordOf(row));
    },
    finish: () => writer.close(),
  };
}

export async function* readRows(file, { schema }) {
  const read = (offset, length) => file.read(offset, length);
  const reader = await parquet.ParquetReader.openEnvelopeReader(
    new parquet.ParquetEnvelopeReader(read, () => {}, file.length),
  );
  const cursor = reader.getCursor();
  for (let record = await cursor.next(); record; record = await cursor.next()) {
    yield schema.map(({ name, type }) => ((record[name] ?? null) === null ? null : TYPES[type.kind][2](record[name])));
  }
}
