import { ByteWriter } from '../../base/byte-writer.js';
import type { Column } from '../../base/columns/index.js';
import { invariant } from '../../base/errors.js';
import { bitWidth, writeHybrid, writeRepeat } from './hybrid.js';
import type { Leaf } from './layout.js';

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
    else for (let row = from; row < to; row++) this.addNested(chain, 0, row, 0);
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
    let nullCount = 0;
    for (let row = from; row < to; row++) nullCount += nulls[row];
    this.nullCount += nullCount;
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

  private addNested(chain: readonly Column[], depth: number, slot: number, repetition: number): void {
    const column = chain[depth];
    const step = this.leaf.steps[depth];
    if (column.nulls[slot] === 1) {
      invariant(!step.required, 'A null map key reached the Parquet writer');
      this.push(step.defined - 1, repetition);
    } else if (depth === chain.length - 1) {
      this.push(step.defined, repetition);
    } else if (column.layout === 'list') {
      const first = column.offsets[slot];
      const end = column.offsets[slot + 1];
      if (first === end) this.push(step.defined, repetition);
      for (let i = first; i < end; i++)
        this.addNested(chain, depth + 1, i, i === first ? repetition : step.repeated + 1);
    } else {
      this.addNested(chain, depth + 1, slot, repetition);
    }
  }

  private push(definition: number, repetition: number): void {
    this.count++;
    if (definition < this.leaf.maxDefinition) this.nullCount++;
    this.definitions ??= new ByteWriter();
    this.definitions.byte(definition);
    if (this.leaf.maxRepetition === 0) return;
    this.repetitions ??= new ByteWriter();
    this.repetitions.byte(repetition);
  }
}
