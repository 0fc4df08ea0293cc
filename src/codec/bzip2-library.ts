import { readFile } from 'node:fs/promises';
import { createRequire } from 'node:module';

/** The little of the WebAssembly API that is used here. Node's types leave it out. */
declare const WebAssembly: {
  instantiate(code: Uint8Array, imports: object): Promise<{ instance: { exports: Exports } }>;
};

type BufferCall = (target: number, targetLength: number, source: number, length: number, ...rest: number[]) => number;

interface Exports {
  memory: { buffer: ArrayBuffer; grow(pages: number): number };
  emscripten_stack_init(): void;
  __wasm_call_ctors(): void;
  malloc(bytes: number): number;
  free(pointer: number): void;
  BZ2_bzBuffToBuffCompress: BufferCall;
  BZ2_bzBuffToBuffDecompress: BufferCall;
}

const PAGE_BYTES = 65_536;
const BZ_OUTBUFF_FULL = -8;
const BLOCK_SIZE_900K = 9;

/** libbzip2's two calls on whole streams. Each gives undefined if the result passes `capacity`. */
export interface Bzip2Library {
  compress(bytes: Uint8Array, capacity: number): Buffer | undefined;
  decompress(bytes: Uint8Array, capacity: number): Buffer | undefined;
}

/** Takes only the binary of `bzip2-wasm`: its own loader sets globals and takes over the process's error handlers. */
export async function loadBzip2Library(): Promise<Bzip2Library> {
  const code = await readFile(createRequire(import.meta.url).resolve('bzip2-wasm/bzip2-1.0.8/bzip2.wasm'));
  const heap = (): Buffer => Buffer.from(wasm.memory.buffer);
  const stop = (): never => {
    throw new Error('libbzip2 stopped on an internal error');
  };
  const { instance } = await WebAssembly.instantiate(code, {
    wasi_snapshot_preview1: { fd_close: stop, fd_write: stop, fd_seek: stop },
    env: {
      exit: stop,
      emscripten_memcpy_big: (to: number, from: number, count: number) => heap().copyWithin(to, from, from + count),
      emscripten_resize_heap: (bytes: number) => wasm.memory.grow(Math.ceil((bytes - heap().length) / PAGE_BYTES)),
    },
  });
  const wasm: Exports = instance.exports;
  wasm.emscripten_stack_init();
  wasm.__wasm_call_ctors();

  function run(call: BufferCall, bytes: Uint8Array, capacity: number, ...rest: number[]): Buffer | undefined {
    const targetLength = wasm.malloc(4 + bytes.length + capacity);
    const source = targetLength + 4;
    const target = source + bytes.length;
    try {
      heap().writeUInt32LE(capacity, targetLength);
      heap().set(bytes, source);
      const status = call(target, targetLength, source, bytes.length, ...rest);
      if (status === BZ_OUTBUFF_FULL) return undefined;
      if (status !== 0) throw new Error(`libbzip2 gave status ${status}`);
      return Buffer.from(heap().subarray(target, target + heap().readUInt32LE(targetLength)));
    } finally {
      wasm.free(targetLength);
    }
  }

  return {
    compress: (bytes, capacity) => run(wasm.BZ2_bzBuffToBuffCompress, bytes, capacity, BLOCK_SIZE_900K, 0, 0),
    decompress: (bytes, capacity) => run(wasm.BZ2_bzBuffToBuffDecompress, bytes, capacity, 0, 0),
  };
}
