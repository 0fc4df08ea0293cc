import type { Column } from '../../../base/columns/index.js';
import { decimalToText } from '../../../base/render.js';
import type { SqlType } from '../../../base/sql-type.js';
import { WORD } from '../encoding/runs.js';
import { type Layout, zoneOf } from '../layout.js';
import { ProtoWriter } from '../protobuf.js';
import type { OrcColumn } from '../types.js';
import { hashBytes, hashLong, type Long } from './hashes.js';

export function canHaveBloomFilter(type: SqlType): boolean {
  return !['BOOLEAN', 'ARRAY', 'MAP', 'ROW'].includes(type.kind);
}

const hashNumber = (value: number): Long => hashLong(Math.floor(value / WORD), value | 0);

const doubleBits = new DataView(new ArrayBuffer(8));

/** One column's filters in one stripe, one for each row group. */
export class BloomFilters {
  private readonly filters: Uint8Array[] = [];
  private readonly bitCount: number;
  private readonly hashCount: number;

  constructor(
    readonly column: OrcColumn,
    private readonly layout: Layout,
  ) {
    const { rowIndexStride, bloomFilterFpp } = layout.options;
    this.bitCount = 64 * Math.ceil((-rowIndexStride * Math.log(bloomFilterFpp)) / Math.LN2 ** 2 / 64);
    this.hashCount = Math.max(1, Math.round((this.bitCount / rowIndexStride) * Math.LN2));
  }

  get heldBytes(): number {
    return (this.filters.length * this.bitCount) / 8;
  }

  startGroup(): void {
    this.filters.push(new Uint8Array(this.bitCount / 8));
  }

  add(cells: Column, from: number, to: number): void {
    const bits = this.filters[this.filters.length - 1];
    for (let row = from; row < to; row++) {
      if (cells.nulls[row] === 1) continue;
      const { high: step, low } = this.hashOf(cells, row);
      for (let i = 0, probe = low; i < this.hashCount; i++) {
        probe = (probe + step) | 0;
        const bit = (probe ^ (probe >> 31)) % this.bitCount;
        bits[bit >> 3] |= 1 << (bit & 7);
      }
    }
  }

  /** A `BloomFilterIndex` message. */
  encode(): Buffer {
    const proto = new ProtoWriter();
    for (const bits of this.filters) {
      proto.message(1, () => {
        proto.uint(1, this.hashCount);
        proto.bytes(3, bits);
      });
    }
    return proto.written();
  }

  /** Hashes the value in the form that a reader gives its literal. */
  private hashOf(cells: Column, row: number): Long {
    const { type } = this.column;
    switch (cells.layout) {
      case 'bytes':
        return hashBytes(cells.bytes, cells.offsets[row], cells.offsets[row + 1]);
      case 'float64':
        if (Number.isNaN(cells.values[row])) return hashLong(0x7ff80000, 0);
        doubleBits.setFloat64(0, cells.values[row]);
        return hashLong(doubleBits.getInt32(0), doubleBits.getInt32(4));
      case 'wide': {
        if (type.kind !== 'DECIMAL') return hashLong(cells.words[2 * row + 1], cells.words[2 * row]);
        const text = decimalToText(cells.get(row) as bigint, type.scale);
        const bytes = Buffer.from(type.scale > 0 ? text.replace(/\.?0*$/, '') : text);
        return hashBytes(bytes, 0, bytes.length);
      }
      case 'time': {
        const millis = cells.millis[row];
        if (type.kind === 'TIME') return hashNumber(millis * 1e6 + cells.nanos[row]);
        return hashNumber(zoneOf(this.layout, this.column)?.toWall(millis) ?? millis);
      }
      default:
        return hashNumber(cells.get(row) as number);
    }
  }
}
