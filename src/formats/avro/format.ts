import { corruptFile } from '../../base/byte-reader.js';
import type { Schema } from '../../base/sql-type.js';
import type { FormatSettings } from '../../config/schema/output-format.js';
import type { DescribedFile } from '../detect.js';
import type { FileFormat, InputFile } from '../format.js';
import { dryRun } from '../rows/cells.js';
import { containerFormat } from '../rows/container.js';
import { FileCursor } from '../rows/file-cursor.js';
import { avroContainer, type Metadata, readHeader } from './container.js';
import { avroEncoder, mayBeUnfit, recordEncoder } from './encode.js';
import { avroSchemaOf } from './schema.js';

/** Holds the columns' own names and types, since Avro has no TINYINT or VARCHAR and forbids some names. */
const COLUMNS_KEY = 'kafka-hdfs-sink.columns';
const CODEC_NAMES: Record<string, string> = { none: 'null', zstd: 'zstandard' };

async function avroFormat(schema: Schema, metadata: Metadata, blockBytes: number): Promise<FileFormat> {
  return {
    suffix: '.avro',
    findUnfit: dryRun(
      schema,
      schema.map(({ type }) => (mayBeUnfit(type) ? avroEncoder(type) : undefined)),
    ),
    ...containerFormat(schema, await avroContainer(metadata, blockBytes), {
      encode: recordEncoder(schema),
      loadDecoder: async () => (await import('./decode.js')).avroBlockDecoder(schema),
    }),
  };
}

export function createAvroFormat(
  { avro, compression = 'snappy' }: FormatSettings,
  schema: Schema,
): Promise<FileFormat> {
  const metadata = new Map([
    ['avro.schema', JSON.stringify(avroSchemaOf(schema, avro))],
    ['avro.codec', CODEC_NAMES[compression] ?? compression],
    [COLUMNS_KEY, JSON.stringify(schema)],
  ]);
  return avroFormat(schema, metadata, avro.blockSize);
}

/** The columns of one of our files, and a format that reads it. Undefined if something else wrote it. */
export async function openAvroFile(file: InputFile): Promise<DescribedFile | undefined> {
  const { metadata } = await readHeader(new FileCursor(file));
  const columns = metadata.get(COLUMNS_KEY);
  if (columns === undefined) return undefined;
  try {
    const schema: Schema = JSON.parse(columns);
    return { schema, format: await avroFormat(schema, metadata, 0) };
  } catch {
    throw corruptFile(file.path, 'the columns or the codec in its header cannot be read');
  }
}
