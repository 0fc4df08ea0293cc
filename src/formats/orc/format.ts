import { RowBatch } from '../../base/columns/index.js';
import { SinkError } from '../../base/errors.js';
import { nearest } from '../../base/nearest.js';
import { formatType, type Schema } from '../../base/sql-type.js';
import { requireZone } from '../../base/time/zone.js';
import type { OrcOptions } from '../../config/schema/orc.js';
import type { FormatSettings } from '../../config/schema/output-format.js';
import type { FileFormat, InputFile } from '../format.js';
import { COMPRESSIONS, type CompressionName, loadCompression } from './compression.js';
import type { Layout } from './layout.js';
import { mergeFiles } from './merge.js';
import { openMatchingFile, readStripe } from './read/file-reader.js';
import { openOrcFile } from './read/orc-file.js';
import { findUnfitTimestamps } from './timestamps.js';
import { orcColumns } from './types.js';
import { canHaveBloomFilter } from './write/bloom-filters.js';
import { OrcWriter } from './write/file-writer.js';

function invalid(place: string, cause: string, fix: string): SinkError {
  return new SinkError('CONFIG_INVALID', cause, { place, fix });
}

function compressionOf({ compression = 'zlib' }: FormatSettings): CompressionName {
  if (compression === 'gzip' || compression === 'deflate') return 'zlib';
  const name = COMPRESSIONS.find((each) => each === compression);
  if (name) return name;
  throw invalid('sink.compression', `ORC has no ${compression} codec.`, `Use one of ${COMPRESSIONS.join(', ')}.`);
}

function checkColumnOptions(options: OrcOptions, schema: Schema): void {
  const names = schema.map((field) => field.name);
  for (const key of ['directColumns', 'bloomFilterColumns'] as const) {
    const unknown = options[key].find((name) => !names.includes(name));
    if (unknown === undefined) continue;
    const meant = nearest(unknown, names);
    const fix = meant ? `Did you mean ${meant}?` : 'Name a column that is not a partition column.';
    throw invalid(`sink.orc.${key}`, `The files have no column ${unknown}.`, fix);
  }
  const place = 'sink.orc.bloomFilterColumns';
  for (const { name, type } of schema.filter((field) => options.bloomFilterColumns.includes(field.name))) {
    if (!canHaveBloomFilter(type)) {
      throw invalid(place, `${name} is ${formatType(type)}, which has no Bloom filter.`, 'Take it off the list.');
    }
    if (options.rowIndexStride === 0) {
      throw invalid(place, 'Bloom filters are part of the row index, which is off.', 'Remove `rowIndexStride: 0`.');
    }
  }
}

export async function createOrcFormat(settings: FormatSettings, schema: Schema, timeZone: string): Promise<FileFormat> {
  const options = settings.orc;
  checkColumnOptions(options, schema);
  const layout: Layout = {
    schema,
    options,
    columns: orcColumns(schema, options.instants === 'wall-time'),
    compression: await loadCompression(compressionOf(settings), options.compressionBlockSize),
    zone: requireZone(timeZone, 'timeZone'),
  };
  const hasTimestamps = layout.columns.some(({ type }) => type.kind === 'TIMESTAMP' || type.kind === 'TIMESTAMP_LTZ');
  return {
    suffix: '.orc',
    findUnfit: hasTimestamps ? (rows) => findUnfitTimestamps(layout, rows) : undefined,
    createWriter: (output) => new OrcWriter(layout, output),
    async *read(input) {
      const file = await openMatchingFile(layout, input);
      const batch = new RowBatch(schema);
      for (const stripe of file.stripes) yield* readStripe(layout, file, stripe, batch);
    },
    merge: (files, output, memoryBytes) => mergeFiles(layout, files, output, memoryBytes),
  };
}

/** The columns as they are stored, so a TIMESTAMP_LTZ that was written as wall time is a TIMESTAMP. */
export async function readOrcSchema(file: InputFile): Promise<Schema> {
  return (await openOrcFile(file)).schema;
}
