import { KiB, MiB } from '../../base/limits.js';
import { BLOCKS_WASM } from './blocks-wasm.js';

/** Several times what Kafka takes in a batch by default. Pages that are never written cost nothing. */
const INPUT_BYTES = 8 * MiB;
const OUTPUT_BYTES = 8 * MiB;
const PAGE_BYTES = 64 * KiB;
/** A page is left free behind each, for copies that run over. */
const OUTPUT_START = INPUT_BYTES + PAGE_BYTES;
const OUTPUT_LIMIT = OUTPUT_START + OUTPUT_BYTES;

type BlockKind = 'lz4' | 'snappy';
type Inflaters = Record<BlockKind, (start: number, end: number, at: number, limit: number) => number>;

/** Node's types leave WebAssembly to the DOM's. */
declare const WebAssembly: {
  Module: new (code: Uint8Array) => object;
  Memory: new (pages: { initial: number }) => { buffer: ArrayBuffer };
  Instance: new (module: object, imports: object) => { exports: Inflaters };
};

/** Memory that batches are inflated into, one behind the other, so that reading them allocates nothing. */
export class Workspace {
  readonly bytes: Buffer;
  /** Where the output ends. */
  at = OUTPUT_START;
  private readonly inflaters: Inflaters;
  private input: Buffer | undefined;

  constructor() {
    const memory = new WebAssembly.Memory({ initial: OUTPUT_LIMIT / PAGE_BYTES + 1 });
    const module = new WebAssembly.Module(Buffer.from(BLOCKS_WASM, 'base64'));
    this.inflaters = new WebAssembly.Instance(module, { env: { memory } }).exports;
    this.bytes = Buffer.from(memory.buffer);
  }

  get filled(): number {
    return this.at - OUTPUT_START;
  }

  clear(): void {
    this.at = OUTPUT_START;
  }

  /** Copies the fetched bytes in, once for all their batches, to the same places. False if they do not fit. */
  load(input: Buffer): boolean {
    if (input.length > INPUT_BYTES) return false;
    if (input !== this.input) this.bytes.set(input);
    this.input = input;
    return true;
  }

  /** Appends what a block of the input holds. False if it is damaged or does not fit. */
  inflate(kind: BlockKind, start: number, end: number): boolean {
    const at = this.inflaters[kind](start, end, this.at, OUTPUT_LIMIT);
    if (at !== 0) this.at = at;
    return at !== 0;
  }

  append(bytes: Buffer, start = 0, end = bytes.length): boolean {
    if (end - start > OUTPUT_LIMIT - this.at) return false;
    this.at += bytes.copy(this.bytes, this.at, start, end);
    return true;
  }
}
