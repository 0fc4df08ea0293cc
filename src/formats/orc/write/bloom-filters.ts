import type { Column } from '../../../base/columns/index.js';
import { decimalToText } from '../../../base/render.js';
import type { SqlType } from '../../../base/sql-type.js';
import type { TimeValue, Value } from '../../../base/value.js';
import { type Layout, zoneOf } from '../layout.js';
import { ProtoWriter } from '../protobuf.js';
import type { OrcColumn } from '../types.js';

export function canHaveBloomFilter(type: SqlType): boolean {
  return !['BOOLEAN', 'ARRAY', 'MAP', 'ROW'].includes(type.kind);
}

const signed = (value: bigint): bigint => BigInt.asIntN(64, value);
const unsigned = (value: bigint): bigint => BigInt.asUintN(64, value);
const rotate = (value: bigint, bits: bigint): bigint => unsigned((value << bits) | (value >> (64n - bits)));

/** Thomas Wang's mix, with the signed shifts that ORC gives it. */
function hashLong(value: bigint): bigint {
  let key = signed(~value + (value << 21n));
  key = signed((key ^ (key >> 24n)) * 265n);
  key = signed((key ^ (key >> 14n)) * 21n);
  return signed((key ^ (key >> 28n)) * 0x80000001n);
}

const MURMUR_SEED = 104_729n;

function scramble(block: bigint): bigint {
  return unsigned(rotate(unsigned(block * 0x87c37b91114253d5n), 31n) * 0x4cf5ad432745937fn);
}

/** The first lane of Murmur3's 128-bit form, by itself. */
function hashBytes(bytes: Buffer): bigint {
  let hash = MURMUR_SEED;
  let at = 0;
  for (; at + 8 <= bytes.length; at += 8) {
    hash = unsigned(rotate(hash ^ scramble(bytes.readBigUInt64LE(at)), 27n) * 5n + 0x52dce729n);
  }
  let tail = 0n;
  for (let i = bytes.length - 1; i >= at; i--) tail = (tail << 8n) | BigInt(bytes[i]);
  hash ^= scramble(tail) ^ BigInt(bytes.length);
  hash = unsigned((hash ^ (hash >> 33n)) * 0xff51afd7ed558ccdn);
  hash = unsigned((hash ^ (hash >> 33n)) * 0xc4ceb9fe1a85ec53n);
  return hash ^ (hash >> 33n);
}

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
      const hash =
        cells.layout === 'bytes'
          ? hashBytes(cells.bytes.subarray(cells.offsets[row], cells.offsets[row + 1]))
          : this.hashOf(cells.get(row));
      const step = Number(BigInt.asIntN(32, hash >> 32n));
      for (let i = 0, probe = Number(BigInt.asIntN(32, hash)); i < this.hashCount; i++) {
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
  private hashOf(value: Value): bigint {
    const { type } = this.column;
    const time = value as TimeValue;
    switch (type.kind) {
      case 'FLOAT':
      case 'DOUBLE':
        doubleBits.setFloat64(0, value as number);
        return hashLong(Number.isNaN(value) ? 0x7ff8000000000000n : doubleBits.getBigInt64(0));
      case 'DECIMAL': {
        const text = decimalToText(value as bigint, type.scale);
        return hashBytes(Buffer.from(type.scale > 0 ? text.replace(/\.?0*$/, '') : text));
      }
      case 'TIME':
        return hashLong(BigInt(time.millis * 1e6 + time.nanos));
      case 'TIMESTAMP':
      case 'TIMESTAMP_LTZ':
        return hashLong(BigInt(zoneOf(this.layout, this.column)?.toWall(time.millis) ?? time.millis));
      default:
        return hashLong(BigInt(value as number | bigint));
    }
  }
}
