import { asBuffer, type Codec, guarded, tooLarge } from './codec.js';

/*
 * LZO1X, as bare blocks. The reference library is under the GPL, so this follows the description of the format.
 * A block alternates literals and matches. Up to three literals are counted in the low bits of the match before them.
 */

const NEAR_DISTANCE = 2048;
const MIDDLE_DISTANCE = 16_384;
const FAR_DISTANCE = 49_151;
const MIN_MATCH = 4;
const MAX_FIRST_LITERALS = 238;
const END_OF_BLOCK = [0x11, 0, 0];
const HASH_BITS = 14;

class BlockWriter {
  readonly bytes: Buffer;
  length = 0;

  constructor(private readonly input: Buffer) {
    this.bytes = Buffer.allocUnsafe(input.length + (input.length >>> 4) + 67);
  }

  literals(from: number, to: number): void {
    const count = to - from;
    if (count === 0) return;
    if (this.length === 0 && count <= MAX_FIRST_LITERALS) this.bytes[this.length++] = 17 + count;
    else if (count <= 3) this.bytes[this.length - 2] |= count;
    else this.counted(0, count - 3, 15);
    for (let i = from; i < to; i++) this.bytes[this.length++] = this.input[i];
  }

  match(distance: number, length: number): void {
    if (distance <= NEAR_DISTANCE && length <= 8) {
      this.bytes[this.length++] = ((length - 1) << 5) | (((distance - 1) & 7) << 2);
      this.bytes[this.length++] = (distance - 1) >>> 3;
      return;
    }
    const middle = distance <= MIDDLE_DISTANCE;
    const stored = middle ? distance - 1 : distance - MIDDLE_DISTANCE;
    if (middle) this.counted(32, length - 2, 31);
    else this.counted(16 | ((stored >>> 14) << 3), length - 2, 7);
    this.length = this.bytes.writeUInt16LE((stored & 0x3fff) << 2, this.length);
  }

  /** A count that passes `mask` goes on in a zero byte for each 255, and then the rest. */
  private counted(opcode: number, count: number, mask: number): void {
    this.bytes[this.length++] = count <= mask ? opcode | count : opcode;
    if (count <= mask) return;
    let rest = count - mask;
    for (; rest > 255; rest -= 255) this.bytes[this.length++] = 0;
    this.bytes[this.length++] = rest;
  }
}

const lastSeen = new Int32Array(1 << HASH_BITS);

function compress(input: Buffer): Uint8Array {
  const block = new BlockWriter(input);
  const view = new DataView(input.buffer, input.byteOffset, input.length);
  lastSeen.fill(-FAR_DISTANCE - 1);
  let pending = 0;
  for (let at = 0; at + MIN_MATCH <= input.length; ) {
    const word = view.getInt32(at, true);
    const slot = Math.imul(word, 0x9e3779b1) >>> (32 - HASH_BITS);
    const earlier = lastSeen[slot];
    lastSeen[slot] = at;
    if (at - earlier > FAR_DISTANCE || view.getInt32(earlier, true) !== word) {
      // Longer strides through data that does not repeat.
      at += 1 + ((at - pending) >>> 5);
      continue;
    }
    let length = MIN_MATCH;
    while (at + length < input.length && input[earlier + length] === input[at + length]) length++;
    block.literals(pending, at);
    block.match(at - earlier, length);
    at += length;
    pending = at;
  }
  block.literals(pending, input.length);
  return Buffer.concat([block.bytes.subarray(0, block.length), Uint8Array.from(END_OF_BLOCK)]);
}

/** Walks a block and returns its inflated length. With an `output` of that length, it also fills it. */
function inflate(block: Uint8Array, output?: Buffer): number {
  let at = 0;
  let length = 0;
  const next = (): number => {
    if (at >= block.length) throw new Error('a block is cut short');
    return block[at++];
  };
  const counted = (opcode: number, mask: number): number => {
    if ((opcode & mask) !== 0) return opcode & mask;
    let count = mask;
    for (; block[at] === 0; at++) count += 255;
    return count + next();
  };
  const copyLiterals = (count: number): number => {
    if (output) for (let i = 0; i < count; i++) output[length + i] = block[at + i];
    at += count;
    length += count;
    return count;
  };
  const copyMatch = (distance: number, count: number, lowBits: number): number => {
    if (distance > length) throw new Error('a match starts before the block');
    if (output) for (let i = length; i < length + count; i++) output[i] = output[i - distance];
    length += count;
    return copyLiterals(lowBits & 3);
  };

  let literals = block[0] > 17 ? copyLiterals(next() - 17) : 0;
  for (;;) {
    const opcode = next();
    if (opcode >= 64) {
      literals = copyMatch((next() << 3) + ((opcode >>> 2) & 7) + 1, (opcode >>> 5) + 1, opcode);
    } else if (opcode >= 16) {
      const count = counted(opcode, opcode >= 32 ? 31 : 7) + 2;
      const tail = next() | (next() << 8);
      const distance = (tail >>> 2) + (opcode >= 32 ? 1 : MIDDLE_DISTANCE + ((opcode & 8) << 11));
      if (opcode < 32 && distance === MIDDLE_DISTANCE) break;
      literals = copyMatch(distance, count, tail);
    } else if (literals === 0) {
      literals = copyLiterals(counted(opcode, 15) + 3);
    } else {
      const distance = (next() << 2) + (opcode >>> 2) + 1;
      literals = literals > 3 ? copyMatch(distance + NEAR_DISTANCE, 3, opcode) : copyMatch(distance, 2, opcode);
    }
  }
  if (at !== block.length) throw new Error('bytes follow the end of the block');
  return length;
}

export const lzo: Codec = {
  compress: (bytes) => compress(asBuffer(bytes)),
  decompress: (bytes, maxBytes) =>
    guarded('lzo', () => {
      const length = inflate(bytes);
      if (length > maxBytes) throw tooLarge('lzo', maxBytes);
      const output = Buffer.allocUnsafe(length);
      inflate(bytes, output);
      return output;
    }),
};
