import { RowBatch } from '../../base/columns/index.js';
import { invariant, SinkError } from '../../base/errors.js';
import { MiB } from '../../base/limits.js';
import { formatType, type Schema } from '../../base/sql-type.js';
import { requireZone, UTC } from '../../base/time/zone.js';
import type { FormatSettings } from '../../config/schema/output-format.js';
import type { FileFormat, InputFile } from '../format.js';
import { codecIdOf, loadPageCodec } from './compression.js';
import { type OpenFile, openFile } from './footer.js';
import { Layout } from './layout.js';
import { mergeFiles } from './merge.js';
import { readGroup } from './reader.js';
import { unfitFinder } from './unfit.js';
import { ParquetWriter } from './writer.js';

const READ_AHEAD_BYTES = 8 * MiB;

function schemaText({ description }: Layout): string {
  return formatType({ kind: 'ROW', fields: description.schema });
}

async function openWithSchema(input: InputFile, layout: Layout): Promise<OpenFile> {
  const file = await openFile(input, layout);
  if (file.layout === layout || schemaText(file.layout) === schemaText(layout)) return file;
  throw new SinkError('SCHEMA_INCOMPATIBLE', `The file holds ${schemaText(file.layout)}, not ${schemaText(layout)}.`, {
    place: input.path,
    fix: 'Read it with the schema that it was written with.',
  });
}

export async function createParquetFormat(
  settings: FormatSettings,
  schema: Schema,
  timeZone: string,
): Promise<FileFormat> {
  const { timestamps, shiftTimestamps } = settings.parquet;
  const from = shiftTimestamps === true ? timeZone : shiftTimestamps || 'UTC';
  const zone = requireZone(from, 'sink.parquet.shiftTimestamps') === UTC ? undefined : from;
  const layout = new Layout({ schema: schema.map(({ name, type }) => ({ name, type })), timestamps, zone });
  const codecId = codecIdOf(settings);
  const codec = await loadPageCodec(codecId);
  invariant(codec, `Parquet codec ${codecId} has no loader`);
  const options = { ...settings.parquet, codecId, codec };
  const open = (file: InputFile): Promise<OpenFile> => openWithSchema(file, layout);
  return {
    suffix: '.parquet',
    findUnfit: unfitFinder(layout),
    createWriter: (output) => new ParquetWriter(layout, options, output),
    async *read(input) {
      const file = await open(input);
      const rows = new RowBatch(schema);
      for (const group of file.groups) yield* readGroup(file, group, rows, READ_AHEAD_BYTES);
    },
    merge: (files, output, memoryBytes) => mergeFiles(layout, options, open, files, output, memoryBytes),
  };
}

/** The schema of a file that we wrote. A format made with it reads the file, whatever the other settings. */
export async function readParquetSchema(file: InputFile): Promise<Schema> {
  return (await openFile(file)).layout.description.schema;
}
