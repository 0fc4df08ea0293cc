import { randomBytes } from 'node:crypto';
import { ByteWriter } from '../../base/byte-writer.js';
import { SinkError } from '../../base/errors.js';
import { KiB } from '../../base/limits.js';
import { hadoopBlocks } from '../../codec/hadoop-blocks.js';
import { type Codec, loadCodec } from '../../codec/index.js';
import type { Compression } from '../../config/schema/output-format.js';
import type { InputFile } from '../format.js';
import type { Container, StoredBlock } from '../rows/container.js';
import { FileCursor } from '../rows/file-cursor.js';
import { BLOCK_PARTS, compressedBlocks, compressedValues, joinParts, PLAIN_RECORDS } from './records.js';
import { readVint, writeVint } from './vint.js';

export interface SequenceFileLayout {
  readonly keyClass: string;
  readonly valueClass: string;
  readonly compression: Compression;
  readonly compressesBlocks: boolean;
}

const MAGIC = 'SEQ\x06';
const IO_PACKAGE = 'org.apache.hadoop.io';
const SYNC_BYTES = 16;
/** Stands where a record's length would, before a sync marker. */
const SYNC_ESCAPE = -1;
/** Hadoop's own distance between sync markers. */
const RECORDS_BYTES = 100 * KiB;
const BLOCK_BYTES = 500 * KiB;
/** Hadoop's buffer for LZO is only 64 KiB by default, and data that does not compress grows by a sixteenth. */
const LZO_BLOCK_BYTES = 56 * KiB;

type CodecChoice = Exclude<Compression, 'none'>;

const CODEC_CLASSES: Record<CodecChoice, string> = {
  deflate: `${IO_PACKAGE}.compress.DefaultCodec`,
  zlib: `${IO_PACKAGE}.compress.DefaultCodec`,
  gzip: `${IO_PACKAGE}.compress.GzipCodec`,
  bzip2: `${IO_PACKAGE}.compress.BZip2Codec`,
  zstd: `${IO_PACKAGE}.compress.ZStandardCodec`,
  snappy: `${IO_PACKAGE}.compress.SnappyCodec`,
  lz4: `${IO_PACKAGE}.compress.Lz4Codec`,
  lzo: 'com.hadoop.compression.lzo.LzoCodec',
};

async function hadoopCodec(name: CodecChoice): Promise<Codec> {
  if (name === 'lz4') return hadoopBlocks(await loadCodec('lz4-block'));
  if (name === 'snappy') return hadoopBlocks(await loadCodec(name));
  if (name === 'lzo') return hadoopBlocks(await loadCodec(name), LZO_BLOCK_BYTES);
  return loadCodec(name === 'deflate' ? 'zlib' : name);
}

/** Version 6, up to its sync marker. */
function headerOf(layout: SequenceFileLayout): Buffer {
  const codecClass = layout.compression === 'none' ? undefined : CODEC_CLASSES[layout.compression];
  const header = new ByteWriter();
  const writeName = (name: string): void => {
    writeVint(name.length, header);
    header.text(name);
  };
  header.text(MAGIC);
  writeName(`${IO_PACKAGE}.${layout.keyClass}`);
  writeName(`${IO_PACKAGE}.${layout.valueClass}`);
  header.byte(codecClass ? 1 : 0);
  header.byte(layout.compressesBlocks ? 1 : 0);
  if (codecClass) writeName(codecClass);
  header.int32BE(0);
  return header.take();
}

/** What a file's header says. Undefined for a codec that we lack. */
export async function readLayout(file: InputFile): Promise<SequenceFileLayout | undefined> {
  const cursor = new FileCursor(file);
  const readName = async (): Promise<string> => (await cursor.bytes(await cursor.number(readVint))).toString();
  const readClass = async (): Promise<string> => (await readName()).replace(`${IO_PACKAGE}.`, '');
  await cursor.bytes(MAGIC.length);
  const [keyClass, valueClass] = [await readClass(), await readClass()];
  const [isCompressed, inBlocks] = await cursor.bytes(2);
  const codecClass = isCompressed ? await readName() : undefined;
  const choices = Object.keys(CODEC_CLASSES) as CodecChoice[];
  const compression = isCompressed ? choices.find((name) => CODEC_CLASSES[name] === codecClass) : 'none';
  return compression && { keyClass, valueClass, compression, compressesBlocks: inBlocks === 1 };
}

async function passSync(cursor: FileCursor, sync: Buffer): Promise<void> {
  if (!sync.equals(await cursor.bytes(SYNC_BYTES))) throw cursor.corrupt('a sync marker is wrong');
}

async function readBlock(cursor: FileCursor, sync: Buffer): Promise<StoredBlock> {
  if ((await cursor.int32BE()) !== SYNC_ESCAPE) throw cursor.corrupt('a block lacks its sync marker');
  await passSync(cursor, sync);
  const rows = await cursor.number(readVint);
  const parts: Buffer[] = [];
  while (parts.length < BLOCK_PARTS) parts.push(await cursor.bytes(await cursor.number(readVint)));
  return { rows, bytes: joinParts(parts) };
}

/** The records up to the next sync marker. */
async function readRecords(cursor: FileCursor, sync: Buffer): Promise<StoredBlock> {
  const records = new ByteWriter();
  let rows = 0;
  for (; cursor.remaining > 0 && records.length < BLOCK_BYTES; rows++) {
    const length = await cursor.int32BE();
    if (length === SYNC_ESCAPE) {
      await passSync(cursor, sync);
      break;
    }
    records.int32BE(length);
    records.bytes(await cursor.bytes(4 + length));
  }
  return { rows, bytes: records.written() };
}

export async function sequenceFileContainer(layout: SequenceFileLayout): Promise<Container> {
  const { compression, compressesBlocks } = layout;
  const codec = compression === 'none' ? undefined : await hadoopCodec(compression);
  const header = headerOf(layout);
  return {
    blockBytes: compressesBlocks ? BLOCK_BYTES : RECORDS_BYTES,
    ...(codec ? (compressesBlocks ? compressedBlocks : compressedValues)(codec) : PLAIN_RECORDS),
    start(output) {
      const sync = randomBytes(SYNC_BYTES);
      output.write(Buffer.concat([header, sync]));
      let isFirst = true;
      return ({ rows, bytes }) => {
        const lead = new ByteWriter();
        if (compressesBlocks || !isFirst) {
          lead.int32BE(SYNC_ESCAPE);
          lead.bytes(sync);
          if (compressesBlocks) writeVint(rows, lead);
          output.write(lead.written());
        }
        isFirst = false;
        output.write(bytes);
      };
    },
    async *blocksOf(file) {
      const cursor = new FileCursor(file);
      if (!header.equals(await cursor.bytes(header.length))) {
        throw new SinkError('SCHEMA_INCOMPATIBLE', 'The file is not a SequenceFile of the expected classes and codec', {
          place: file.path,
          fix: 'Check that nothing else has written to this path.',
        });
      }
      const sync = await cursor.bytes(SYNC_BYTES);
      while (cursor.remaining > 0) yield await (compressesBlocks ? readBlock : readRecords)(cursor, sync);
    },
  };
}
