import { ByteReader } from '../../base/byte-reader.js';
import { ByteWriter } from '../../base/byte-writer.js';
import type { RowBatch } from '../../base/columns/index.js';
import { SinkError } from '../../base/errors.js';
import type { Schema } from '../../base/sql-type.js';
import type { Compression, FormatSettings, HiveTextOptions } from '../../config/schema/output-format.js';
import type { FileFormat } from '../format.js';
import { type CellEncoder, dryRun, hasNulls, type RowEncoder, refuseTypes, unfit } from '../rows/cells.js';
import { containerFormat } from '../rows/container.js';
import { createCopier } from '../rows/copy.js';
import { hiveLines } from '../text/hive-text.js';
import { sequenceFileContainer } from './container.js';
import { recordEncoder, recordsOf } from './records.js';
import { readVint, writeVint } from './vint.js';
import { BYTES, TEXT, WRITABLES, type Writable } from './writables.js';

/** How rows become keys and values, and back. */
interface Pairs {
  readonly keyClass: string;
  readonly valueClass: string;
  readonly encode: RowEncoder;
  readonly findUnfit: FileFormat['findUnfit'];
  loadParser(): Promise<(key: ByteReader, value: ByteReader, rows: RowBatch) => void>;
}

const notNull: CellEncoder = (column, row) => {
  if (column.nulls[row] === 1) throw unfit('is null, which a key or value of a SequenceFile cannot be');
};

/** A lone column is the value, or the key. The other half is then a NullWritable, which takes no bytes. */
function columnPairs(schema: Schema, keyOnly: boolean): Pairs {
  const most = keyOnly ? 1 : 2;
  if (schema.length < 1 || schema.length > most) {
    const takes = keyOnly ? 'one column' : 'one or two columns';
    throw new SinkError('CONFIG_INVALID', `This layout takes ${takes}, but the files have ${schema.length}`, {
      place: 'sink.sequenceFile.layout',
      fix: 'Choose the key and the value in `sink.columns`, or store whole rows with the `hive-text` layout.',
    });
  }
  refuseTypes(schema, ({ kind }) => (WRITABLES[kind] ? undefined : 'a key or value is text, bytes or an integer'));
  const writables = schema.map(({ type }) => WRITABLES[type.kind] as Writable);
  const keyColumn = keyOnly || schema.length === 2 ? 0 : undefined;
  const valueColumn = keyOnly ? undefined : schema.length - 1;
  const classOf = (index?: number): string => (index === undefined ? 'NullWritable' : writables[index].className);
  const encoders = writables.map((writable) => writable.createEncoder());
  const encoderOf = (index?: number): RowEncoder =>
    index === undefined ? () => {} : (columns, row, out) => encoders[index](columns[index], row, out);
  return {
    keyClass: classOf(keyColumn),
    valueClass: classOf(valueColumn),
    encode: recordEncoder(encoderOf(keyColumn), encoderOf(valueColumn)),
    findUnfit: dryRun(
      schema,
      schema.map(() => notNull),
      (column) => !hasNulls(column),
    ),
    loadParser: async () => (key, value, rows) =>
      rows.pushRow(writables.map((writable, i) => writable.read(i === keyColumn ? key : value))),
  };
}

/** As Hive's STORED AS SEQUENCEFILE: an empty key, and the row's text as the value. */
async function hivePairs(schema: Schema, options: HiveTextOptions): Promise<Pairs> {
  const { encode, findUnfit, charset, loadParser } = await hiveLines(schema, options);
  const [line, copy] = [new ByteWriter(), createCopier()];
  const encodeValue: RowEncoder = (columns, row, out) => {
    line.length = 0;
    encode(columns, row, line);
    const recoded = charset?.fromUtf8(line.written());
    const { length } = recoded ?? line;
    writeVint(length, out);
    if (recoded) out.bytes(recoded);
    else copy(line.buffer, 0, length, out);
  };
  return {
    keyClass: BYTES.className,
    valueClass: TEXT.className,
    encode: recordEncoder((_columns, _row, out) => out.int32BE(0), encodeValue),
    findUnfit,
    async loadParser() {
      const parse = await loadParser();
      const toUtf8 = charset?.createDecoder();
      return (_key, value, rows) => {
        const stored = value.bytes(readVint(value));
        const text = toUtf8?.(stored) ?? stored;
        parse(text, 0, text.length, rows);
      };
    },
  };
}

function compressionOf(settings: FormatSettings): { compression: Compression; compressesBlocks: boolean } {
  const { compression = 'none' } = settings;
  const { compressionType = compression === 'none' ? 'none' : 'block' } = settings.sequenceFile;
  if ((compressionType === 'none') === (compression === 'none')) {
    return { compression, compressesBlocks: compressionType === 'block' };
  }
  throw new SinkError('CONFIG_INVALID', `The type is ${compressionType}, but \`sink.compression\` is ${compression}`, {
    place: 'sink.sequenceFile.compressionType',
    fix: 'Use `record` or `block` with a codec such as deflate, and `none` without one.',
  });
}

export async function createSequenceFileFormat(settings: FormatSettings, schema: Schema): Promise<FileFormat> {
  const { layout } = settings.sequenceFile;
  const pairs =
    layout === 'hive-text' ? await hivePairs(schema, settings.hiveText) : columnPairs(schema, layout === 'key-only');
  const { keyClass, valueClass, encode, findUnfit } = pairs;
  const container = await sequenceFileContainer({ keyClass, valueClass, ...compressionOf(settings) });
  return {
    suffix: '.seq',
    findUnfit,
    ...containerFormat(schema, container, {
      encode,
      async loadDecoder() {
        const parse = await pairs.loadParser();
        return (data, _count, rows) => {
          for (const [key, value] of recordsOf(data)) parse(new ByteReader(key), new ByteReader(value), rows);
        };
      },
    }),
  };
}
