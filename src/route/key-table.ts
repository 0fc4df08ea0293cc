import { resized } from '../base/columns/column.js';

const FIRST_SLOTS = 256;

/** Numbers distinct byte strings 0, 1, 2… in the order they come, without making an object for a lookup. */
export class KeyTable {
  size = 0;
  /** An entry's number plus one, or 0 where the slot is free. At most half are taken. */
  private slots = new Int32Array(FIRST_SLOTS);
  private hashes = new Int32Array(FIRST_SLOTS / 2);
  private offsets = new Int32Array(FIRST_SLOTS / 2 + 1);
  private bytes = new Uint8Array(1024);

  get usedBytes(): number {
    return this.offsets[this.size];
  }

  numberOf(key: Uint8Array, from: number, to: number): number {
    let hash = 0x811c9dc5 | 0;
    for (let i = from; i < to; i++) hash = Math.imul(hash ^ key[i], 0x01000193);
    hash ^= hash >>> 15;
    const { slots } = this;
    const mask = slots.length - 1;
    for (let slot = hash & mask; slots[slot] !== 0; slot = (slot + 1) & mask) {
      const entry = slots[slot] - 1;
      if (this.hashes[entry] === hash && this.holds(entry, key, from, to)) return entry;
    }
    return this.add(key.subarray(from, to), hash);
  }

  clear(): void {
    this.slots.fill(0);
    this.size = 0;
  }

  private holds(entry: number, key: Uint8Array, from: number, to: number): boolean {
    const { bytes, offsets } = this;
    let at = offsets[entry];
    if (offsets[entry + 1] - at !== to - from) return false;
    for (let i = from; i < to; i++) if (bytes[at++] !== key[i]) return false;
    return true;
  }

  private add(key: Uint8Array, hash: number): number {
    if (this.size === this.hashes.length) this.grow();
    const end = this.usedBytes + key.length;
    if (end > this.bytes.length) this.bytes = resized(this.bytes, 2 * end);
    this.bytes.set(key, this.usedBytes);
    const entry = this.size++;
    this.offsets[this.size] = end;
    this.hashes[entry] = hash;
    this.place(entry);
    return entry;
  }

  private place(entry: number): void {
    const mask = this.slots.length - 1;
    let slot = this.hashes[entry] & mask;
    while (this.slots[slot] !== 0) slot = (slot + 1) & mask;
    this.slots[slot] = entry + 1;
  }

  private grow(): void {
    this.slots = new Int32Array(2 * this.slots.length);
    this.hashes = resized(this.hashes, this.slots.length / 2);
    this.offsets = resized(this.offsets, this.slots.length / 2 + 1);
    for (let entry = 0; entry < this.size; entry++) this.place(entry);
  }
}
