import { ByteReader, corruptFile } from '../../base/byte-reader.js';
import type { Column, ListColumn } from '../../base/columns/index.js';
import { hasCode } from '../../base/errors.js';
import type { Codec } from '../../codec/index.js';
import { bitWidth, readHybrid, unpackBits } from './hybrid.js';
import type { Leaf } from './layout.js';
import { ENCODING, PHYSICAL } from './metadata.js';
import type { StoredPage } from './pages.js';

const NO_LEVELS = new Uint8Array(0);

function readLevels(input: ByteReader, count: number, max: number): Uint8Array {
  const levels = new Uint8Array(count);
  if (max > 0) readHybrid(new ByteReader(input.bytes(input.int32LE()), input.place), levels, bitWidth(max));
  return levels;
}

function countOf(levels: Uint8Array, level: number): number {
  let count = 0;
  for (let i = 0; i < levels.length; i++) if (levels[i] === level) count++;
  return count;
}

/** Reads one column of one row group into column buffers, a page at a time. Our pages hold whole rows. */
export class ChunkReader {
  /** The rows left in the page at hand. */
  rowsLeft = 0;
  private definitions: Uint8Array = NO_LEVELS;
  private repetitions: Uint8Array = NO_LEVELS;
  private nextLevel = 0;
  /** PLAIN values: the page's own, or the dictionary's when `ids` is set. */
  private values = new ByteReader(NO_LEVELS);
  private ids: Int32Array | undefined;
  private nextId = 0;
  private dictionary: { entries: ByteReader; offsets: number[] } | undefined;
  /** For each repetition level, the depth of the slot that it adds. */
  private readonly depths: number[];

  /** The buffers above `firstOwnDepth` are shared with the leaf before, which fills them. */
  constructor(
    private readonly leaf: Leaf,
    private readonly chain: readonly Column[],
    private readonly firstOwnDepth: number,
    private readonly pages: AsyncIterator<StoredPage>,
    private readonly codec: Codec,
    private readonly path: string,
  ) {
    this.depths = Array.from({ length: leaf.maxRepetition + 1 }, (_, level) =>
      leaf.steps.findIndex((step) => step.repeated === level),
    );
  }

  /** Moves on until there is a row to read. False at the end of the chunk. */
  async fill(): Promise<boolean> {
    while (this.rowsLeft === 0) {
      const { done, value: page } = await this.pages.next();
      if (done) return false;
      const input = new ByteReader(this.decompress(page), this.path);
      if (page.header.isDictionary) this.readDictionary(input, page.header.count);
      else this.readPage(input, page.header.count, page.header.encoding);
    }
    return true;
  }

  /** Appends `rows` rows, no more than `rowsLeft`. */
  read(rows: number): void {
    const { definitions, repetitions } = this;
    this.rowsLeft -= rows;
    let at = this.nextLevel;
    for (; at < definitions.length && (repetitions[at] > 0 || rows-- > 0); at++) {
      this.addSlots(this.depths[repetitions[at]], definitions[at]);
    }
    this.nextLevel = at;
  }

  /** Adds a slot to each buffer from `depth` down, as far as the definition level reaches. */
  private addSlots(depth: number, definition: number): void {
    const { chain, firstOwnDepth } = this;
    const { steps } = this.leaf;
    if (depth > firstOwnDepth) {
      const list = chain[depth - 1] as ListColumn;
      list.offsets[list.length]++;
    }
    for (; depth < chain.length; depth++) {
      const column = chain[depth];
      const { defined } = steps[depth];
      const hasElement = definition > defined;
      if (depth >= firstOwnDepth) {
        const slot = column.length;
        column.reserve(1);
        column.nulls[slot] = definition < defined ? 1 : 0;
        if (column.layout === 'list') column.offsets[slot + 1] = column.offsets[slot] + (hasElement ? 1 : 0);
        else if (column.layout === 'bytes') column.offsets[slot + 1] = column.offsets[slot];
        if (depth === chain.length - 1 && definition === defined) this.readValue(column, slot);
        column.length = slot + 1;
      }
      if (column.layout === 'list' && !hasElement) return;
    }
  }

  private readValue(column: Column, slot: number): void {
    if (this.ids !== undefined) {
      const offset = this.dictionary?.offsets[this.ids[this.nextId++]];
      if (offset === undefined) throw this.values.corrupt('a page refers to a value that its dictionary lacks');
      this.values.position = offset;
    }
    this.leaf.plain.read(this.values, column, slot);
  }

  private decompress({ header, body }: StoredPage): Buffer {
    try {
      const bytes = this.codec.decompress(body, header.rawBytes);
      if (bytes.length === header.rawBytes) return bytes;
    } catch (error) {
      if (!hasCode(error, 'FILE_CORRUPT', 'LIMIT_EXCEEDED')) throw error;
    }
    throw corruptFile(this.path, `a page of column ${this.leaf.path.join('.')} cannot be decompressed`);
  }

  private readDictionary(entries: ByteReader, count: number): void {
    const { physical, width } = this.leaf.plain;
    const offsets: number[] = [];
    while (offsets.length < count) {
      offsets.push(entries.position);
      entries.skip(physical === PHYSICAL.bytes ? entries.int32LE() : width);
    }
    this.dictionary = { entries, offsets };
  }

  private readPage(input: ByteReader, count: number, encoding: number): void {
    const { leaf, dictionary } = this;
    this.repetitions = readLevels(input, count, leaf.maxRepetition);
    this.definitions = readLevels(input, count, leaf.maxDefinition);
    this.rowsLeft = countOf(this.repetitions, 0);
    this.nextLevel = 0;
    this.nextId = 0;
    this.ids = undefined;
    this.values = input;
    const valueCount = countOf(this.definitions, leaf.maxDefinition);
    if (encoding === ENCODING.dictionary && dictionary !== undefined) {
      this.ids = new Int32Array(valueCount);
      readHybrid(input, this.ids, input.byte());
      this.values = dictionary.entries;
    } else if (encoding !== ENCODING.plain) {
      throw input.corrupt('a page has an unknown encoding');
    } else if (leaf.plain.physical === PHYSICAL.boolean) {
      const bytes = new Uint8Array(valueCount);
      unpackBits(input, bytes, 0, valueCount, 1);
      this.values = new ByteReader(bytes, this.path);
    }
  }
}
