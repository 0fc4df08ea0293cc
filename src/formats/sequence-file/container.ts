import { randomBytes } from 'node:crypto';
import { ByteWriter } from '../../base/byte-writer.js';
import { SinkError } from '../../base/errors.js';
import { KiB } from '../../base/limits.js';
import { hadoopBlocks } from '../../codec/hadoop-blocks.js';
import { type Codec, loadCodec } from '../../codec/index.js';
import type { Compression } from '../../config/schema/output-format.js';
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

const IO_PACKAGE = 'org.apache.hadoop.io';
const SYNC_BYTES = 16;
/** Stands where a record's length would, before a sync marker. */
const SYNC_ESCAPE = -1;
/** Hadoop's own distance between sync markers. */
const RECORDS_BYTES = 100 * KiB;
const BLOCK_BYTES = 500 * KiB;

async function hadoopCodec(name: Exclude<Compression, 'none'>): Promise<[className: string, codec: Codec]> {
  switch (name) {
    case 'deflate':
    case 'zlib':
      return [`${IO_PACKAGE}.compress.DefaultCodec`, await loadCodec('zlib')];
    case 'gzip':
      return [`${IO_PACKAGE}.compress.GzipCodec`, await loadCodec(name)];
    case 'bzip2':
      return [`${IO_PACKAGE}.compress.BZip2Codec`, await loadCodec(name)];
    case 'zstd':
      return [`${IO_PACKAGE}.compress.ZStandardCodec`, await loadCodec(name)];
    case 'snappy':
      return [`${IO_PACKAGE}.compress.SnappyCodec`, hadoopBlocks(await loadCodec(name))];
    case 'lz4':
      return [`${IO_PACKAGE}.compress.Lz4Codec`, hadoopBlocks(await loadCodec('lz4-block'))];
    case 'lzo':
      return ['com.hadoop.compression.lzo.LzoCodec', hadoopBlocks(await loadCodec(name))];
  }
}

/** Version 6, up to its sync marker. */
function headerOf(layout: SequenceFileLayout, codecClass: string | undefined): Buffer {
  const header = new ByteWriter();
  const writeName = (name: string): void => {
    writeVint(name.length, header);
    header.text(name);
  };
  header.text('SEQ\x06');
  writeName(`${IO_PACKAGE}.${layout.keyClass}`);
  writeName(`${IO_PACKAGE}.${layout.valueClass}`);
  header.byte(codecClass ? 1 : 0);
  header.byte(layout.compressesBlocks ? 1 : 0);
  if (codecClass) writeName(codecClass);
  header.int32BE(0);
  return header.take();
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
  const [codecClass, codec] = compression === 'none' ? [] : await hadoopCodec(compression);
  const header = headerOf(layout, codecClass);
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
