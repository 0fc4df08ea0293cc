import { crc32 } from '@node-rs/crc32';
import { ByteWriter } from '../../base/byte-writer.js';
import type { Column, RowBatch } from '../../base/columns/index.js';
import { KiB, MiB } from '../../base/limits.js';
import type { Codec } from '../../codec/index.js';
import type { ParquetOptions } from '../../config/schema/parquet.js';
import type { ByteDictionary } from '../columnar/byte-dictionary.js';
import { BLOCK_BYTES } from '../columnar/byte-strings.js';
import { Bounds } from './bounds.js';
import { CODEC_IDS } from './compression.js';
import { appendIds, ID_BYTES, keep, plainBytesOf, tryDictionary, writeEntries, writeIds } from './dictionary.js';
import { packBits } from './hybrid.js';
import { columnsOf, type Leaf } from './layout.js';
import { Levels } from './levels.js';
import { type Chunk, ENCODING, PHYSICAL, writePageHeader } from './metadata.js';

export interface WriterOptions extends ParquetOptions {
  readonly codecId: number;
  readonly codec: Codec;
}

/** What the objects of a ChunkWriter take on the heap, beside their buffers. */
const OBJECT_BYTES = 900;
/** The share of its size that a compressed page is taken to keep, until one has been compressed. */
const FIRST_GUESS = 0.5;
/** Up to this size, a page is copied to be one piece with its header. */
const SMALL_PAGE_BYTES = 8 * KiB;

const framing = new ByteWriter();
let shared = new ByteWriter();

/** An empty buffer that all writers of a thread share. One huge page does not keep it huge. */
function scratch(): ByteWriter {
  if (shared.allocatedBytes > 4 * MiB) shared = new ByteWriter();
  shared.length = 0;
  return shared;
}

/** The leaf's slot at which a row starts. */
function slotOf(chain: readonly Column[], row: number): number {
  for (const column of chain) if (column.layout === 'list') row = column.offsets[row];
  return row;
}

/**
 * Writes one column of one row group. Values gather as PLAIN bytes, or as ids once there is a dictionary. A full page
 * is encoded and compressed at once, and ends at the end of a row.
 */
export class ChunkWriter {
  private readonly values = new ByteWriter();
  private readonly levels: Levels;
  private readonly bounds: Bounds;
  private readonly pieces: Uint8Array[] = [];
  private readonly encodings = new Set<number>([ENCODING.rle]);
  /** Set while pages use it. Once it is written, the rest of the chunk is PLAIN. */
  private dictionary: ByteDictionary | undefined;
  private dictionaryBytes = 0;
  private levelCount = 0;
  private nullCount = 0;
  private rawBytes = 0;
  private storedBytes = 0;
  /** Stored bytes for each byte that was gathered, as the last page showed. */
  private ratio: number;

  constructor(
    private readonly leaf: Leaf,
    private readonly options: WriterOptions,
  ) {
    this.levels = new Levels(leaf);
    this.bounds = new Bounds(leaf);
    this.ratio = options.codecId === CODEC_IDS.none ? 1 : FIRST_GUESS;
  }

  get heldBytes(): number {
    const buffers = this.values.allocatedBytes + this.levels.allocatedBytes + this.bounds.allocatedBytes;
    return OBJECT_BYTES + buffers + this.storedBytes + (this.dictionary?.allocatedBytes ?? 0);
  }

  get pendingBytes(): number {
    return this.storedBytes + this.openBytes * this.ratio + (this.dictionary?.values.length ?? 0) * FIRST_GUESS;
  }

  write(rows: RowBatch, from: number, to: number): void {
    const { leaf, values } = this;
    const chain = columnsOf(leaf, rows);
    const column = chain[chain.length - 1];
    while (from < to) {
      const end = this.endOfFit(chain, from, to);
      values.reserve(this.valueBytes(chain, from, end) + BLOCK_BYTES, this.options.pageSize + BLOCK_BYTES);
      const [first, last] = [slotOf(chain, from), slotOf(chain, end)];
      if (this.dictionary) appendIds(values, this.dictionary, leaf.plain, column, first, last);
      else values.length = leaf.plain.write(values.view, values.length, column, first, last);
      this.levels.add(chain, from, end);
      if (end < to || this.isDictionaryFull) this.endPage(false);
      from = end;
    }
  }

  finish(): { chunk: Chunk; pieces: readonly Uint8Array[] } {
    if (this.levels.count > 0) this.endPage(true);
    this.endDictionary();
    const chunk: Chunk = {
      physical: this.leaf.plain.physical,
      path: this.leaf.path,
      codec: this.options.codecId,
      encodings: [...this.encodings],
      levelCount: this.levelCount,
      rawBytes: this.rawBytes,
      storedBytes: this.storedBytes,
      dictionaryBytes: this.dictionaryBytes,
      statistics: this.bounds.statistics(this.nullCount),
    };
    return { chunk, pieces: this.pieces };
  }

  private get openBytes(): number {
    return this.values.length + this.levels.bytes;
  }

  private get isDictionaryFull(): boolean {
    const { dictionary, leaf, options } = this;
    return dictionary !== undefined && plainBytesOf(dictionary, leaf.plain) >= options.dictionaryPageSize;
  }

  /** The most that these rows' values take, counting nulls as values. */
  private valueBytes(chain: readonly Column[], from: number, to: number): number {
    const column = chain[chain.length - 1];
    const first = slotOf(chain, from);
    const end = slotOf(chain, to);
    if (this.dictionary) return (end - first) * ID_BYTES;
    const content = column.layout === 'bytes' ? column.offsets[end] - column.offsets[first] : 0;
    return (end - first) * this.leaf.plain.width + content;
  }

  /** The end of the rows that fit the open page. An empty page takes one row, whatever its size. */
  private endOfFit(chain: readonly Column[], from: number, to: number): number {
    const room = this.options.pageSize - this.openBytes;
    let fits = this.levels.count === 0 ? from + 1 : from;
    let tooFar = to + 1;
    for (let end = to; fits + 1 < tooFar; end = (fits + tooFar) >> 1) {
      if (this.valueBytes(chain, from, end) <= room) fits = end;
      else tooFar = end;
    }
    return fits;
  }

  private endPage(isLast: boolean): void {
    const { count, nullCount } = this.levels;
    const { openBytes, storedBytes } = this;
    this.levelCount += count;
    this.nullCount += nullCount;
    const body = scratch();
    this.levels.drainTo(body);
    const encoding = this.encodeValues(body, count - nullCount, isLast);
    this.pieces.push(...this.store(body.written(), false, encoding, count));
    this.ratio = (this.storedBytes - storedBytes) / openBytes;
    this.values.length = 0;
    if (this.isDictionaryFull) this.endDictionary();
  }

  private encodeValues(body: ByteWriter, count: number, isLast: boolean): number {
    const { values, dictionary } = this;
    const { plain } = this.leaf;
    if (dictionary !== undefined) {
      writeIds(body, dictionary, new Int32Array(values.buffer.buffer, 0, count), count);
      return ENCODING.dictionary;
    }
    const isBoolean = plain.physical === PHYSICAL.boolean;
    if (this.pieces.length === 0 && this.options.dictionary && !isBoolean) {
      const trial = tryDictionary(body, plain, values, count);
      this.dictionary = trial === undefined || isLast ? trial : keep(trial);
      if (trial !== undefined) return ENCODING.dictionary;
    }
    this.bounds.add(values.written());
    if (isBoolean) packBits(body, values.buffer, 0, count, 1);
    else body.bytes(values.written());
    return ENCODING.plain;
  }

  private endDictionary(): void {
    if (this.dictionary === undefined) return;
    const body = scratch();
    writeEntries(body, this.dictionary, this.leaf.plain);
    const entries = body.written();
    this.bounds.add(entries);
    const dataBytes = this.storedBytes;
    this.pieces.unshift(...this.store(entries, true, ENCODING.dictionary, this.dictionary.size));
    this.dictionaryBytes = this.storedBytes - dataBytes;
    this.dictionary = undefined;
  }

  /** The pieces of a page as it is stored: its header, then `body` compressed. */
  private store(body: Buffer, isDictionary: boolean, encoding: number, count: number): Uint8Array[] {
    const stored = this.options.codec.compress(body);
    const rawBytes = body.length;
    const crc = crc32(stored) | 0;
    writePageHeader(framing, { isDictionary, encoding, count, rawBytes, storedBytes: stored.length, crc });
    this.encodings.add(encoding);
    this.rawBytes += framing.length + rawBytes;
    this.storedBytes += framing.length + stored.length;
    if (stored.length > SMALL_PAGE_BYTES) {
      // A view of a larger buffer would keep all of it alive, uncounted.
      const isOwnMemory = stored !== body && stored.length === stored.buffer.byteLength;
      return [framing.take(), isOwnMemory ? stored : new Uint8Array(stored)];
    }
    framing.bytes(stored);
    return [framing.take()];
  }
}
