import { ByteWriter } from '../../base/byte-writer.js';
import { resized } from '../../base/columns/column.js';
import { copyBytes } from './byte-strings.js';

const FIRST_CAPACITY = 8;
/** Differs between processes, so that no fixed set of values collides. Ids never depend on it. */
const SEED = (Math.random() * 2 ** 32) | 0;

function mix(hash: number, word: number): number {
  hash = Math.imul(hash ^ word, 0x9e3779b1);
  return hash ^ (hash >>> 15);
}

function hashBytes(source: DataView, from: number, to: number): number {
  let hash = SEED ^ (to - from);
  let at = from;
  for (; at + 4 <= to; at += 4) hash = mix(hash, source.getInt32(at, true));
  let rest = 0;
  for (; at < to; at++) rest = (rest << 8) | source.getUint8(at);
  return mix(mix(hash, rest), 0);
}

/** One to three bytes as a number. */
function fewBytes(source: DataView, from: number, length: number): number {
  return (
    source.getUint8(from) | (source.getUint8(from + (length >> 1)) << 8) | (source.getUint8(from + length - 1) << 16)
  );
}

/** A second probe is a branch that the CPU guesses wrong, so a table is kept sparse while that costs little memory. */
function slotsFor(capacity: number): Int32Array {
  return new Int32Array(2 * Math.max(2 * capacity, Math.min(16 * capacity, 512)));
}

/** Gives each distinct byte string an id, counted from 0 in the order first seen. Open addressing, no object a value. */
export class ByteDictionary {
  size = 0;
  /** The values end to end. Value `id` spans `offsets[id]` to `offsets[id + 1]`. */
  readonly values = new ByteWriter();
  offsets: Int32Array = new Int32Array(FIRST_CAPACITY + 1);
  /** Pairs of a hash and its id plus 1. At most half are in use. */
  private slots = slotsFor(FIRST_CAPACITY);

  get allocatedBytes(): number {
    return this.values.allocatedBytes + 4 * (this.offsets.length + this.slots.length);
  }

  /** The id of `source[from..to]`, which is added if it is new. Make the view once for many calls, with `viewOf`. */
  intern(source: DataView, from: number, to: number): number {
    const length = to - from;
    if (length > 16 || length === 0) return this.internAny(source, from, to);
    return length > 4 ? this.internShort(source, from, length) : this.internTiny(source, from, length);
  }

  /** Up to four bytes fit a word, and `mix` loses nothing of one. So equal hashes and lengths mean equal bytes. */
  private internTiny(source: DataView, from: number, length: number): number {
    const hash = mix(
      mix(SEED ^ length, length === 4 ? source.getInt32(from, true) : fewBytes(source, from, length)),
      0,
    );
    const { slots, offsets } = this;
    const mask = slots.length - 2;
    let slot = hash & mask;
    for (; slots[slot + 1] !== 0; slot = (slot + 2) & mask) {
      const id = slots[slot + 1] - 1;
      if (slots[slot] === hash && offsets[id + 1] - offsets[id] === length) return id;
    }
    return this.add(slot, hash, source, from, from + length);
  }

  /** Four words, which may overlap, cover up to 16 bytes with no loop whose length the CPU would have to guess. */
  private internShort(source: DataView, from: number, length: number): number {
    const last = length - 4;
    const step = (length >> 3) << 2;
    const a = source.getInt32(from, true);
    const b = source.getInt32(from + step, true);
    const c = source.getInt32(from + last - step, true);
    const d = source.getInt32(from + last, true);
    const hash = mix(mix(mix(SEED ^ length, a), b) + mix(mix(~SEED, c), d), 0);
    const { slots, offsets } = this;
    const { view } = this.values;
    const mask = slots.length - 2;
    let slot = hash & mask;
    for (; slots[slot + 1] !== 0; slot = (slot + 2) & mask) {
      const id = slots[slot + 1] - 1;
      if (slots[slot] !== hash) continue;
      const own = offsets[id];
      if (offsets[id + 1] - own !== length) continue;
      const ends = (view.getInt32(own, true) ^ a) | (view.getInt32(own + last, true) ^ d);
      const middle = (view.getInt32(own + step, true) ^ b) | (view.getInt32(own + last - step, true) ^ c);
      if ((ends | middle) === 0) return id;
    }
    return this.add(slot, hash, source, from, from + length);
  }

  private internAny(source: DataView, from: number, to: number): number {
    const hash = hashBytes(source, from, to);
    const { slots } = this;
    const mask = slots.length - 2;
    let slot = hash & mask;
    for (; slots[slot + 1] !== 0; slot = (slot + 2) & mask) {
      const id = slots[slot + 1] - 1;
      if (slots[slot] === hash && this.holds(id, source, from, to)) return id;
    }
    return this.add(slot, hash, source, from, to);
  }

  /** Forgets the values and keeps the memory. */
  clear(): void {
    this.size = 0;
    this.values.length = 0;
    this.slots.fill(0);
  }

  private holds(id: number, source: DataView, from: number, to: number): boolean {
    let own = this.offsets[id];
    if (this.offsets[id + 1] - own !== to - from) return false;
    const { view } = this.values;
    let at = from;
    for (; at + 4 <= to; at += 4, own += 4) if (view.getInt32(own, true) !== source.getInt32(at, true)) return false;
    for (; at < to; at++, own++) if (view.getUint8(own) !== source.getUint8(at)) return false;
    return true;
  }

  private add(slot: number, hash: number, source: DataView, from: number, to: number): number {
    const { values, slots } = this;
    slots[slot] = hash;
    slots[slot + 1] = this.size + 1;
    values.reserve(to - from);
    copyBytes(source, from, to, values.view, values.length);
    values.length += to - from;
    this.offsets[++this.size] = values.length;
    if (this.size === this.offsets.length - 1) this.grow();
    return this.size - 1;
  }

  private grow(): void {
    this.offsets = resized(this.offsets, 2 * this.size + 1);
    const old = this.slots;
    const slots = slotsFor(2 * this.size);
    const mask = slots.length - 2;
    for (let i = 0; i < old.length; i += 2) {
      if (old[i + 1] === 0) continue;
      let slot = old[i] & mask;
      while (slots[slot + 1] !== 0) slot = (slot + 2) & mask;
      slots[slot] = old[i];
      slots[slot + 1] = old[i + 1];
    }
    this.slots = slots;
  }
}
