import { KiB } from '../../base/limits.js';

/** Memory for the broker's answers. */
export interface FrameMemory {
  take(size: number): Buffer;
}

export const freshMemory: FrameMemory = { take: (size) => Buffer.allocUnsafe(size) };

const SMALL_FRAME_BYTES = 16 * KiB;
const KEPT_BUFFERS = 8;

/** Reuses the memory of fetch answers, so that a running job allocates none for them. */
export class FramePool implements FrameMemory {
  private readonly lent = new WeakSet<ArrayBufferLike>();
  private readonly free: ArrayBufferLike[] = [];

  /** Pages that are never written cost nothing, so every buffer has the size of the largest usual answer. */
  constructor(private readonly capacity: number) {}

  take(size: number): Buffer {
    if (size <= SMALL_FRAME_BYTES || size > this.capacity) return Buffer.allocUnsafe(size);
    const memory = this.free.pop() ?? Buffer.allocUnsafeSlow(this.capacity).buffer;
    this.lent.add(memory);
    return Buffer.from(memory, 0, size);
  }

  /** Takes any part of what `take` gave. */
  release({ buffer }: Buffer): void {
    if (this.lent.delete(buffer) && this.free.length < KEPT_BUFFERS) this.free.push(buffer);
  }
}

export interface FrameHandler extends FrameMemory {
  /** Given the four bytes that announce a frame. False stops the reader. */
  accepts(size: number): boolean;
  onFrame(frame: Buffer): void;
}

/** A socket's `onread`: the kernel writes each size-prefixed frame straight into the buffer where it will stay. */
export function frameReader(handler: FrameHandler): { buffer(): Buffer; callback(bytesRead: number): boolean } {
  const prefix = Buffer.alloc(4);
  let target: Buffer = prefix;
  let filled = 0;
  return {
    buffer: () => target.subarray(filled),
    callback(bytesRead) {
      filled += bytesRead;
      if (filled < target.length) return true;
      filled = 0;
      if (target === prefix) {
        const size = prefix.readUInt32BE(0);
        if (!handler.accepts(size)) return false;
        target = handler.take(size);
      } else {
        handler.onFrame(target);
        target = prefix;
      }
      return true;
    },
  };
}
