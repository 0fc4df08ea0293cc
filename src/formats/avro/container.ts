import { randomBytes } from 'node:crypto';
import { crc32 } from '@node-rs/crc32';
import { corruptFile } from '../../base/byte-reader.js';
import { ByteWriter } from '../../base/byte-writer.js';
import { SinkError } from '../../base/errors.js';
import { asBuffer, UNCOMPRESSED } from '../../codec/codec.js';
import { type Codec, loadCodec } from '../../codec/index.js';
import type { Container } from '../rows/container.js';
import { FileCursor, MAX_BLOCK_BYTES } from '../rows/file-cursor.js';

const MAGIC = Buffer.from('Obj\x01');
const SYNC_BYTES = 16;

export type Metadata = ReadonlyMap<string, string>;

/** Avro's snappy blocks end in a checksum of what they inflate to. */
function checksummed(snappy: Codec): Codec {
  return {
    compress(bytes) {
      const checksum = Buffer.allocUnsafe(4);
      checksum.writeUInt32BE(crc32(bytes));
      return Buffer.concat([snappy.compress(bytes), checksum]);
    },
    decompress(bytes, maxBytes) {
      const data = snappy.decompress(bytes.subarray(0, -4), maxBytes);
      if (crc32(data) === asBuffer(bytes).readUInt32BE(bytes.length - 4)) return data;
      throw corruptFile(undefined, "a block's checksum is wrong");
    },
  };
}

/** By their names in `avro.codec`. */
const CODECS = new Map<string | undefined, () => Promise<Codec>>([
  ['null', async () => UNCOMPRESSED],
  ['deflate', () => loadCodec('deflate-raw')],
  ['snappy', async () => checksummed(await loadCodec('snappy'))],
  ['zstandard', () => loadCodec('zstd')],
  ['bzip2', () => loadCodec('bzip2')],
]);

const readLong = (cursor: FileCursor): Promise<number> => cursor.number((reader) => reader.zigzag());

export async function readHeader(cursor: FileCursor): Promise<{ metadata: Metadata; sync: Buffer }> {
  if (!MAGIC.equals(await cursor.bytes(MAGIC.length))) throw cursor.corrupt('it does not start as an Avro file does');
  const readText = async (): Promise<string> => (await cursor.bytes(await readLong(cursor))).toString();
  const metadata = new Map<string, string>();
  for (let count = await readLong(cursor); count !== 0; count = await readLong(cursor)) {
    // A negative count is followed by the size of its entries.
    if (count < 0) await readLong(cursor);
    for (let i = Math.abs(count); i > 0; i--) metadata.set(await readText(), await readText());
  }
  return { metadata, sync: await cursor.bytes(SYNC_BYTES) };
}

function headerOf(metadata: Metadata): Buffer {
  const header = new ByteWriter();
  header.bytes(MAGIC);
  header.zigzag(metadata.size);
  for (const text of [...metadata].flat()) {
    header.zigzag(Buffer.byteLength(text));
    header.text(text);
  }
  header.byte(0);
  return header.take();
}

/** Avro's object container file, with this metadata. */
export async function avroContainer(metadata: Metadata, blockBytes: number): Promise<Container> {
  const codec = await CODECS.get(metadata.get('avro.codec'))?.();
  if (!codec) throw corruptFile(undefined, `it names the unknown codec ${metadata.get('avro.codec')}`);
  const header = headerOf(metadata);
  return {
    blockBytes,
    pack: (data) => codec.compress(data),
    unpack: (block) => codec.decompress(block.bytes, MAX_BLOCK_BYTES),
    start(output) {
      // Readers of a split search for the marker, so no record may be able to hold it on purpose.
      const sync = randomBytes(SYNC_BYTES);
      output.write(Buffer.concat([header, sync]));
      return ({ rows, bytes }) => {
        const counts = new ByteWriter();
        counts.zigzag(rows);
        counts.zigzag(bytes.length);
        output.write(counts.written());
        output.write(bytes);
        output.write(sync);
      };
    },
    async *blocksOf(file) {
      const cursor = new FileCursor(file);
      const found = await readHeader(cursor);
      const differing = ['avro.schema', 'avro.codec'].find((key) => found.metadata.get(key) !== metadata.get(key));
      if (differing) {
        throw new SinkError('SCHEMA_INCOMPATIBLE', `The file's ${differing} is not the one expected`, {
          place: file.path,
          fix: 'Check that nothing else has written to this path.',
        });
      }
      while (cursor.remaining > 0) {
        const rows = await readLong(cursor);
        const bytes = await cursor.bytes(await readLong(cursor));
        if (!found.sync.equals(await cursor.bytes(SYNC_BYTES))) throw cursor.corrupt('a block lacks its end marker');
        yield { rows, bytes };
      }
    },
  };
}
