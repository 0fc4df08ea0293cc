import { type Column, createColumn, type RowColumn } from '../../../base/columns/index.js';
import { KiB, MiB, RECORDS_PER_STEP } from '../../../base/limits.js';
import { sumOf } from '../../../base/lists.js';
import { flatten, type Target } from '../../cells/target.js';
import { type PlainRules, plainRulesOf, rowRules } from './rules.js';

/** The records of one run fit in this, and so do the strings of any column. */
export const INPUT_BYTES = 128 * KiB;
export const CELLS = RECORDS_PER_STEP;
export const MEMORY_BYTES = 48 * MiB;
/** Lies behind each array, for loads and stores that run over. */
const SLACK = 64;
const DESCRIPTOR_BYTES = 128;
const MAX_SPELLING_BYTES = 32;

// The memory starts with zeros, for position 0 and for the column that is not wanted.
export const SCRATCH_AT = 2 * DESCRIPTOR_BYTES;
export const INPUT_AT = SCRATCH_AT + INPUT_BYTES + SLACK;
export const SPANS_AT = INPUT_AT + INPUT_BYTES + SLACK;
export const ROOT_AT = SPANS_AT + 8 * CELLS;

/** Finds a name's place in the hash table of the ROW at `parent`. */
export type SlotFinder = (parent: number, name: number, length: number) => number;

/** Whether the scanner knows every column's type and has room for them all. */
export function canLayOut(targets: readonly Target[]): boolean {
  const all = flatten(targets);
  const mostBytes = ({ shape, name }: Target): number =>
    20 * CELLS + 3 * name.length + (shape === 'string' ? INPUT_BYTES : 0);
  return all.every(plainRulesOf) && ROOT_AT + 20 * CELLS + sumOf(all, mostBytes) <= MEMORY_BYTES;
}

/** Writes the descriptors that scan.wat reads, and makes columns whose arrays lie in its memory. */
export class Layout {
  /** A field for each target. Its descriptor is at ROOT_AT. */
  readonly rows: RowColumn;
  private readonly view: DataView;
  private end = ROOT_AT + DESCRIPTOR_BYTES;

  constructor(
    targets: readonly Target[],
    private readonly buffer: ArrayBuffer,
    private readonly slotOf: SlotFinder,
  ) {
    this.view = new DataView(buffer);
    this.rows = createColumn({ kind: 'ROW', fields: targets }) as RowColumn;
    this.describeRow(ROOT_AT, this.rows, targets);
  }

  /** The few bytes before the place are zeros too, as a short name's hash reads them. */
  private take(bytes: number, cleared = 4): number {
    const at = Math.ceil((this.end + 4) / 16) * 16;
    new Uint8Array(this.buffer, at - 4, 4 + cleared).fill(0);
    this.end = at + bytes + SLACK;
    return at;
  }

  private integers(perCell: number): Int32Array {
    return new Int32Array(this.buffer, this.take(4 * perCell * (CELLS + 1)), perCell * (CELLS + 1));
  }

  private doubles(): Float64Array {
    return new Float64Array(this.buffer, this.take(8 * CELLS), CELLS);
  }

  private write(at: number, column: Column, rules: PlainRules, values: number, width: number, more = 0): void {
    column.nulls = new Uint8Array(this.buffer, this.take(CELLS), CELLS);
    new Uint8Array(this.buffer, at, DESCRIPTOR_BYTES).fill(0);
    new Int32Array(this.buffer, at).set([rules.kind, column.nulls.byteOffset, values, more]);
    new BigInt64Array(this.buffer, at + 16, 2).set([rules.limit, rules.unit]);
    new Int32Array(this.buffer, at + 32).set([width, rules.timeForms]);
  }

  private describe(at: number, column: Column, target: Target): void {
    const rules = plainRulesOf(target) as PlainRules;
    if (column.layout === 'row') this.describeRow(at, column, target.children);
    else if (column.layout === 'int32') {
      column.values = this.integers(1);
      this.write(at, column, rules, column.values.byteOffset, 4);
    } else if (column.layout === 'float64') {
      column.values = this.doubles();
      this.write(at, column, rules, column.values.byteOffset, 8);
    } else if (column.layout === 'wide') {
      column.words = this.integers(column.width);
      this.write(at, column, rules, column.words.byteOffset, 4 * column.width);
    } else if (column.layout === 'time') {
      column.millis = this.doubles();
      column.nanos = this.integers(1);
      this.write(at, column, rules, column.millis.byteOffset, 8, column.nanos.byteOffset);
    } else if (column.layout === 'bytes') {
      column.offsets = this.integers(1);
      column.bytes = Buffer.from(this.buffer, this.take(INPUT_BYTES), INPUT_BYTES);
      this.write(at, column, rules, column.offsets.byteOffset, 4, column.bytes.byteOffset);
    } else {
      const items = this.take(DESCRIPTOR_BYTES);
      column.offsets = this.integers(1);
      this.write(at, column, rules, column.offsets.byteOffset, 4, items);
      if (target.shape === 'map') this.describeRow(items, column.elements as RowColumn, target.children);
      else this.describe(items, column.elements, target.children[0]);
    }
  }

  private describeRow(at: number, column: RowColumn, fields: readonly Target[]): void {
    const first = this.take(DESCRIPTOR_BYTES * fields.length);
    const slotCount = 2 ** Math.ceil(Math.log2(4 * fields.length + 1));
    this.write(at, column, rowRules(fields.length), 0, 0, first);
    new Int32Array(this.buffer, at + 40).set([this.take(4 * slotCount, 4 * slotCount), slotCount - 1]);
    for (const [i, field] of fields.entries()) {
      const descriptor = first + i * DESCRIPTOR_BYTES;
      const text = Buffer.from(field.name);
      const name = this.take(text.length);
      new Uint8Array(this.buffer, name).set(text);
      this.describe(descriptor, column.fields[i], field);
      new Int32Array(this.buffer, descriptor + 48).set([name, text.length]);
      this.view.setInt32(this.slotOf(at, name, text.length), descriptor, true);
      const spelling = Buffer.from(`${JSON.stringify(field.name)}:`);
      if (spelling.length > MAX_SPELLING_BYTES) continue;
      this.view.setInt32(descriptor + 72, spelling.length, true);
      new Uint8Array(this.buffer, descriptor + 80).set(spelling);
    }
  }
}
