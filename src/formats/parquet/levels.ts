import { ByteWriter } from '../../base/byte-writer.js';
import type { Column } from '../../base/columns/index.js';
import { invariant } from '../../base/errors.js';
import { countNulls } from '../columnar/nulls.js';
import { bitWidth, writeHybrid, writeRepeat } from './hybrid.js';
import type { Leaf } from './layout.js';

/** The definition levels of the slots below a leaf's last list. All writers of a thread share it. */
let inner = new Uint8Array(0);

interface Walk {
  readonly chain: readonly Column[];
  readonly lastList: number;
  /** The slot at which `inner` starts. */
  readonly innerStart: number;
  readonly definitions: Uint8Array;
  readonly repetitions: Uint8Array;
}

/** The definition and repetition levels of the page being filled: where its nulls are, and where its lists begin. */
export class Levels {
  count = 0;
  nullCount = 0;
  /** A byte a level. A top-level column needs none until its page has a null. */
  private definitions: ByteWriter | undefined;
  private repetitions: ByteWriter | undefined;

  constructor(private readonly leaf: Leaf) {}

  get bytes(): number {
    return (this.definitions?.length ?? 0) + (this.repetitions?.length ?? 0);
  }

  get allocatedBytes(): number {
    return (this.definitions?.allocatedBytes ?? 0) + (this.repetitions?.allocatedBytes ?? 0);
  }

  /** `chain` is the leaf's column buffers, from the top down. */
  add(chain: readonly Column[], from: number, to: number): void {
    if (chain.length === 1) this.addFlat(chain[0].nulls, from, to);
    else this.addNested(chain, from, to);
  }

  /** Writes the levels as a data page starts, and forgets them. */
  drainTo(out: ByteWriter): void {
    if (this.leaf.maxRepetition > 0) this.drain(out, this.repetitions, this.leaf.maxRepetition);
    this.drain(out, this.definitions, this.leaf.maxDefinition);
    this.count = 0;
    this.nullCount = 0;
  }

  private drain(out: ByteWriter, levels: ByteWriter | undefined, max: number): void {
    const start = out.length;
    out.int32LE(0);
    if (levels === undefined || levels.length === 0) {
      writeRepeat(out, max, this.count, bitWidth(max));
    } else {
      writeHybrid(out, levels.buffer, this.count, bitWidth(max));
      levels.length = 0;
    }
    out.view.setInt32(start, out.length - start - 4, true);
  }

  private addFlat(nulls: Uint8Array, from: number, to: number): void {
    this.nullCount += countNulls(nulls, from, to);
    this.count += to - from;
    if (this.nullCount === 0) return;
    this.definitions ??= new ByteWriter();
    const { definitions } = this;
    definitions.reserve(this.count - definitions.length);
    const { buffer } = definitions;
    let at = definitions.length;
    while (at < this.count - (to - from)) buffer[at++] = 1;
    for (let row = from; row < to; row++) buffer[at++] = nulls[row] ^ 1;
    definitions.length = at;
  }

  private addNested(chain: readonly Column[], from: number, to: number): void {
    const lastList = chain.findLastIndex((column) => column.layout === 'list');
    let [first, end, most] = [from, to, to - from];
    for (const column of chain) {
      if (column.layout !== 'list') continue;
      [first, end] = [column.offsets[first], column.offsets[end]];
      most += end - first;
    }
    this.fillInner(chain, lastList + 1, first, end);
    this.definitions ??= new ByteWriter();
    const before = this.count;
    if (lastList < 0) {
      this.definitions.bytes(inner, 0, end - first);
      this.count += end - first;
    } else {
      this.repetitions ??= new ByteWriter();
      for (const levels of [this.definitions, this.repetitions]) levels.reserve(most);
      const buffers = { definitions: this.definitions.buffer, repetitions: this.repetitions.buffer };
      this.walk({ chain, lastList, innerStart: first, ...buffers }, 0, from, to, 0, 0);
      this.definitions.length = this.repetitions.length = this.count;
    }
    const valueCount = end - first - countNulls(chain[chain.length - 1].nulls, first, end);
    this.nullCount += this.count - before - valueCount;
  }

  /** Below the last list a slot has one level. All under a null is null, so each null column takes one off it. */
  private fillInner(chain: readonly Column[], depth: number, first: number, end: number): void {
    if (inner.length < end - first) inner = new Uint8Array(2 * (end - first));
    const levels = inner.fill(this.leaf.maxDefinition, 0, end - first);
    for (; depth < chain.length; depth++) {
      const { nulls } = chain[depth];
      if (countNulls(nulls, first, end) === 0) continue;
      invariant(!this.leaf.steps[depth].required, 'A null map key reached the Parquet writer');
      for (let slot = first; slot < end; slot++) levels[slot - first] -= nulls[slot];
    }
  }

  /** Adds the levels of some slots of one column. The first starts with `repetition`, and the others with `again`. */
  private walk(walk: Walk, depth: number, from: number, to: number, repetition: number, again: number): void {
    const { definitions, repetitions, innerStart } = walk;
    const column = walk.chain[depth];
    const { nulls } = column;
    const offsets = column.layout === 'list' ? column.offsets : undefined;
    const { defined, repeated, required } = this.leaf.steps[depth];
    invariant(!required || countNulls(nulls, from, to) === 0, 'A null map key reached the Parquet writer');
    const levels = inner;
    let at = this.count;
    for (let slot = from; slot < to; slot++, repetition = again) {
      const first = offsets ? offsets[slot] : slot;
      const end = offsets ? offsets[slot + 1] : slot + 1 - nulls[slot];
      if (first === end) {
        repetitions[at] = repetition;
        definitions[at++] = defined - nulls[slot];
      } else if (depth === walk.lastList) {
        const start = at;
        for (let i = first; i < end; i++) {
          repetitions[at] = repeated + 1;
          definitions[at++] = levels[i - innerStart];
        }
        repetitions[start] = repetition;
      } else {
        this.count = at;
        this.walk(walk, depth + 1, first, end, repetition, repeated + 1);
        at = this.count;
      }
    }
    this.count = at;
  }
}
