import { ByteReader, corruptFile } from '../../base/byte-reader.js';
import { ByteWriter } from '../../base/byte-writer.js';
import { SinkError } from '../../base/errors.js';
import { KiB, MiB } from '../../base/limits.js';
import type { InputFile } from '../format.js';
import { Layout } from './layout.js';
import { MAGIC, type RowGroup, readRowGroup, storedBytesOf, writeRowGroup } from './metadata.js';
import { Struct, writeStruct } from './thrift.js';

/** The version is this writer's. Java readers parse the text, and may distrust statistics if they cannot. */
const CREATED_BY = 'kafka-hdfs-sink version 1.0.0 (build 1)';
const DESCRIPTION_KEY = 'kafka-hdfs-sink.description.v1';
/** Without it, Hive moves dates before 1582 to the Julian calendar. */
const PROLEPTIC = ['writer.date.proleptic', 'true'];
/** The footer's length, then the magic bytes. */
const TRAILER_BYTES = 8;
const MAX_FOOTER_BYTES = 64 * MiB;
/** One read of this much gets most footers, and the whole of a small file. */
export const TAIL_BYTES = 256 * KiB;

/** Gathers a file's row groups, encoded, until the file ends. */
export class FooterWriter {
  private readonly groups = new ByteWriter();
  private groupCount = 0;
  private rows = 0;

  constructor(private readonly layout: Layout) {}

  get allocatedBytes(): number {
    return this.groups.allocatedBytes;
  }

  /** About the size of what `finish` returns. */
  get bytes(): number {
    return this.groups.length + this.layout.elements.length + this.layout.text.length;
  }

  add(group: RowGroup): void {
    writeRowGroup(this.groups, group);
    this.groupCount++;
    this.rows += group.rows;
  }

  finish(): Buffer {
    const { layout } = this;
    const out = new ByteWriter(this.bytes + KiB);
    writeStruct(out, (file) => {
      file.i32(1, 1).encodedList(2, layout.elementCount, layout.elements.written());
      file.i64(3, this.rows).encodedList(4, this.groupCount, this.groups.written());
      file.structList(5, [[DESCRIPTION_KEY, layout.text], PROLEPTIC], (pair, [key, value]) =>
        pair.binary(1, key).binary(2, value),
      );
      // Each column is in its type's own order. Without this, readers ignore the bounds of strings and decimals.
      file.binary(6, CREATED_BY).structList(7, layout.leaves, (order) => order.struct(1));
    });
    out.int32LE(out.length);
    out.bytes(MAGIC);
    return out.written();
  }
}

/** A file whose footer has been read and checked. */
export interface OpenFile extends InputFile {
  readonly layout: Layout;
  readonly groups: readonly RowGroup[];
}

async function readExactly(file: InputFile, offset: number, length: number): Promise<Buffer> {
  const bytes = await file.read(offset, length);
  if (bytes.length !== length) throw corruptFile(file.path, 'it is shorter than it was when it was listed');
  return bytes;
}

function layoutOf(path: string, footer: Struct, known: Layout | undefined): Layout {
  const pair = footer.list(5, 'struct').find((each) => each.get(1, 'binary').toString() === DESCRIPTION_KEY);
  if (pair === undefined) {
    throw new SinkError('FILE_CORRUPT', 'This Parquet file was not written by this version of kafka-hdfs-sink.', {
      place: path,
      fix: 'Read it with a general Parquet reader, such as DuckDB or Spark.',
    });
  }
  const text = pair.get(2, 'binary').toString();
  try {
    return text === known?.text ? known : new Layout(JSON.parse(text));
  } catch {
    throw corruptFile(path, 'the schema in its footer cannot be read');
  }
}

function fitsLayout({ chunks }: RowGroup, { leaves }: Layout): boolean {
  return (
    chunks.length === leaves.length &&
    leaves.every(({ plain, path }, i) => chunks[i].physical === plain.physical && chunks[i].path.join() === path.join())
  );
}

/** `known` is used as the file's layout if the file has the same one. */
export async function openFile(file: InputFile, known?: Layout): Promise<OpenFile> {
  const { path, length } = file;
  if (length < MAGIC.length + TRAILER_BYTES) throw corruptFile(path, 'it is too short to be Parquet');
  const tailStart = Math.max(0, length - TAIL_BYTES);
  const tail = await readExactly(file, tailStart, length - tailStart);
  const read = async (offset: number, count: number): Promise<Buffer> =>
    offset < tailStart
      ? readExactly(file, offset, count)
      : tail.subarray(offset - tailStart, offset - tailStart + count);

  if (!tail.subarray(-MAGIC.length).equals(MAGIC)) throw corruptFile(path, 'it does not end as Parquet does');
  const footerBytes = tail.readUInt32LE(tail.length - TRAILER_BYTES);
  const footerStart = length - TRAILER_BYTES - footerBytes;
  if (footerStart < MAGIC.length || footerBytes > MAX_FOOTER_BYTES)
    throw corruptFile(path, "its footer's length is wrong");
  const footer = new Struct(new ByteReader(await read(footerStart, footerBytes), path));
  const layout = layoutOf(path, footer, known);
  const groups = footer.list(4, 'struct').map(readRowGroup);

  let end = MAGIC.length;
  let rows = 0;
  for (const group of groups) {
    if (group.start !== end || !fitsLayout(group, layout))
      throw corruptFile(path, 'a row group does not match its footer');
    end += storedBytesOf(group.chunks);
    rows += group.rows;
  }
  if (end !== footerStart || rows !== footer.get(3, 'count')) throw corruptFile(path, 'its row groups do not add up');
  return { path, length, read, layout, groups };
}
