import { ByteWriter } from '../../base/byte-writer.js';
import { resized } from '../../base/columns/column.js';
import { copyBytes } from './byte-strings.js';

const FIRST_CAPACITY = 8;
/** Differs between processes, so that no fixed set of values collides. Ids never depend on it. */
const SEED = (Math.random() * 2 ** 32) | 0;

function hashBytes(source: DataView, from: number, to: number): number {
  let hash = SEED ^ (to - from);
  let at = from;
  for (; at + 4 <= to; at += 4) {
    hash = Math.imul(hash ^ source.getInt32(at, true), 0x9e3779b1);
    hash ^= hash >>> 15;
  }
  for (; at < to; at++) hash = Math.imul(hash ^ source.getUint8(at), 0x01000193);
  hash = Math.imul(hash ^ (hash >>> 16), 0x85ebca6b);
  return hash ^ (hash >>> 15);
}

/** Gives each distinct byte string an id, counted from 0 in the order first seen. Open addressing, no object a value. */
export class ByteDictionary {
  size = 0;
  /** The values end to end. Value `id` spans `offsets[id]` to `offsets[id + 1]`. */
  readonly values = new ByteWriter();
  offsets: Int32Array = new Int32Array(FIRST_CAPACITY + 1);
  /** Pairs of a hash and its id plus 1. At most half are in use. */
  private slots = new Int32Array(FIRST_CAPACITY * 4);

  get allocatedBytes(): number {
    return this.values.allocatedBytes + 4 * (this.offsets.length + this.slots.length);
  }

  /** The id of `source[from..to]`, which is added if it is new. Make the view once for many calls, with `viewOf`. */
  intern(source: DataView, from: number, to: number): number {
    const hash = hashBytes(source, from, to);
    const { slots } = this;
    const mask = slots.length - 2;
    let slot = hash & mask;
    for (; slots[slot + 1] !== 0; slot = (slot + 2) & mask) {
      const id = slots[slot + 1] - 1;
      if (slots[slot] === hash && this.holds(id, source, from, to)) return id;
    }
    slots[slot] = hash;
    slots[slot + 1] = this.size + 1;
    return this.add(source, from, to);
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

  private add(source: DataView, from: number, to: number): number {
    const { values } = this;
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
    const slots = new Int32Array(old.length * 2);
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
