import { ByteWriter, viewOf } from '../../../base/byte-writer.js';
import { resized } from '../../../base/columns/column.js';
import type { BytesColumn } from '../../../base/columns/index.js';
import { ByteDictionary } from '../../columnar/byte-dictionary.js';
import { compareBytes } from '../../columnar/byte-strings.js';
import { countNulls } from '../../columnar/nulls.js';
import { OutputStream } from '../compression.js';
import type { Encoder, IntegerEncoder } from '../encoding/encoders.js';
import { DATA, DICTIONARY_DATA, DICTIONARY_V2, DIRECT_V2, LENGTH } from '../layout.js';
import type { Summary } from '../statistics.js';
import { ColumnWriter } from './column-writer.js';
import { TextRange } from './ranges.js';

/** Values held as dictionary ids. They cannot be encoded sooner, because a stripe's dictionary is stored sorted. */
class HeldValues {
  readonly dictionary = new ByteDictionary();
  /** As varints. */
  readonly ids = new ByteWriter();
  /** Where each row group starts in `ids`. */
  readonly groupStarts: number[] = [];
  count = 0;
  /** For each id, the last row group that had it, counted from 1. */
  lastGroup: Int32Array = new Int32Array(16);

  /** Hands each id to `take` in order, and marks the start of each row group in the encoders. */
  replay(encoders: readonly Encoder[], take: (id: number) => void): void {
    const { buffer } = this.ids;
    let at = 0;
    for (const end of [...this.groupStarts.slice(1), this.ids.length]) {
      for (const encoder of encoders) encoder.mark();
      while (at < end) {
        let id = 0;
        let shift = 0;
        for (; buffer[at] >= 0x80; shift += 7) id |= (buffer[at++] & 0x7f) << shift;
        take(id | (buffer[at++] << shift));
      }
    }
  }
}

interface DirectStreams {
  readonly data: OutputStream;
  readonly lengths: IntegerEncoder;
}

/** Whether a dictionary pays is judged from this many values on, and at the stripe's end. */
const SAMPLE_VALUES = 10_000;
const MAX_ID_BYTES = 5;

/** STRING and BYTES. Text starts with a dictionary, and goes on without one if too much of it is distinct. */
export class BytesWriter extends ColumnWriter<BytesColumn> {
  override encoding = DIRECT_V2;
  private readonly range = this.column.type.kind === 'STRING' ? new TextRange() : undefined;
  private values: HeldValues | DirectStreams = this.mayHaveDictionary() ? new HeldValues() : this.addDirectStreams();
  private groupBytes = 0;

  override get heldBytes(): number {
    const { values } = this;
    if (!(values instanceof HeldValues)) return super.heldBytes;
    return super.heldBytes + values.dictionary.allocatedBytes + values.ids.allocatedBytes + values.lastGroup.byteLength;
  }

  override get pendingBytes(): number {
    const { values } = this;
    if (!(values instanceof HeldValues)) return super.pendingBytes;
    const idBits = 32 - Math.clz32(Math.max(0, values.dictionary.size - 1));
    return super.pendingBytes + values.dictionary.values.length + (values.count * Math.max(1, idBits)) / 8;
  }

  override startGroup(): void {
    super.startGroup();
    if (this.values instanceof HeldValues) this.values.groupStarts.push(this.values.ids.length);
  }

  override endStripe(): void {
    if (this.values instanceof HeldValues) this.dropUselessDictionary(this.values);
    if (this.values instanceof HeldValues) this.writeDictionary(this.values);
  }

  protected writeValues(cells: BytesColumn, from: number, to: number): void {
    this.groupBytes += cells.offsets[to] - cells.offsets[from];
    if (this.values instanceof HeldValues) this.hold(this.values, cells, from, to);
    else this.writeDirect(this.values, cells, from, to);
  }

  protected override takeSummary(): Summary {
    const sum = BigInt(this.groupBytes);
    this.groupBytes = 0;
    return { range: this.range?.take(), sum };
  }

  private mayHaveDictionary(): boolean {
    const { dictionaryKeyThreshold, directColumns } = this.layout.options;
    return this.range !== undefined && dictionaryKeyThreshold > 0 && !directColumns.includes(this.column.name);
  }

  private addDirectStreams(): DirectStreams {
    const data = this.addStream(DATA, new OutputStream(this.layout.compression));
    return { data, lengths: this.addIntegers(LENGTH, false) };
  }

  private writeDirect({ data, lengths }: DirectStreams, cells: BytesColumn, from: number, to: number): void {
    const { nulls, offsets, bytes } = cells;
    const { range } = this;
    const view = viewOf(bytes);
    data.append(bytes, offsets[from], offsets[to]);
    for (let row = from; row < to; row++) {
      if (nulls[row] === 1) continue;
      lengths.push(offsets[row + 1] - offsets[row], 0);
      range?.add(view, offsets[row], offsets[row + 1]);
    }
  }

  private hold(held: HeldValues, { nulls, offsets, bytes }: BytesColumn, from: number, to: number): void {
    const { dictionary, ids } = held;
    const group = held.groupStarts.length;
    const view = viewOf(bytes);
    ids.reserve(MAX_ID_BYTES * (to - from));
    const { buffer } = ids;
    let at = ids.length;
    for (let row = from; row < to; row++) {
      if (nulls[row] === 1) continue;
      const id = dictionary.intern(view, offsets[row], offsets[row + 1]);
      let rest = id;
      for (; rest >= 0x80; rest >>>= 7) buffer[at++] = rest | 0x80;
      buffer[at++] = rest;
      if (id === held.lastGroup.length) held.lastGroup = resized(held.lastGroup, 4 * id);
      if (held.lastGroup[id] === group) continue;
      held.lastGroup[id] = group;
      this.range?.add(view, offsets[row], offsets[row + 1]);
    }
    ids.length = at;
    held.count += to - from - countNulls(nulls, from, to);
    if (held.count >= SAMPLE_VALUES) this.dropUselessDictionary(held);
  }

  private dropUselessDictionary(held: HeldValues): void {
    const { size, values, offsets } = held.dictionary;
    if (size > 0 && size <= held.count * this.layout.options.dictionaryKeyThreshold) return;
    const { data, lengths } = this.addDirectStreams();
    held.replay([data, lengths], (id) => {
      data.append(values.buffer, offsets[id], offsets[id + 1]);
      lengths.push(offsets[id + 1] - offsets[id], 0);
    });
    this.values = { data, lengths };
  }

  private writeDictionary(held: HeldValues): void {
    const { size, values, offsets } = held.dictionary;
    const { view } = values;
    const sorted = Array.from({ length: size }, (_, id) => id);
    sorted.sort((a, b) => compareBytes(view, offsets[a], offsets[a + 1], view, offsets[b], offsets[b + 1]));
    const ids = this.addIntegers(DATA, false);
    const lengths = this.addIntegers(LENGTH, false);
    const words = this.addStream(DICTIONARY_DATA, new OutputStream(this.layout.compression));
    const ranks = new Int32Array(size);
    for (const [rank, id] of sorted.entries()) {
      ranks[id] = rank;
      words.append(values.buffer, offsets[id], offsets[id + 1]);
      lengths.push(offsets[id + 1] - offsets[id], 0);
    }
    held.replay([ids], (id) => ids.push(ranks[id], 0));
    this.encoding = DICTIONARY_V2;
    this.dictionarySize = size;
  }
}
