import { MiB } from '../../base/limits.js';
import { startWasm, WASM_PAGE_BYTES } from '../../base/wasm.js';
import { BLOCKS_WASM } from './blocks-wasm.js';

/** Several times what Kafka takes in a batch by default. */
const INPUT_BYTES = 8 * MiB;
const OUTPUT_BYTES = 8 * MiB;
/** A page is left free behind each, for copies that run over. */
const OUTPUT_START = INPUT_BYTES + WASM_PAGE_BYTES;
const OUTPUT_LIMIT = OUTPUT_START + OUTPUT_BYTES;

type BlockKind = 'lz4' | 'snappy';
type Inflaters = Record<BlockKind, (start: number, end: number, at: number, limit: number) => number>;

/** Memory that batches are inflated into, one behind the other, so that reading them allocates nothing. */
export class Workspace {
  readonly bytes: Buffer;
  /** Where the output ends. */
  at = OUTPUT_START;
  private readonly inflaters: Inflaters;
  private input: Buffer | undefined;

  constructor() {
    const { exports, buffer } = startWasm<Inflaters>(BLOCKS_WASM, OUTPUT_LIMIT + WASM_PAGE_BYTES);
    this.inflaters = exports;
    this.bytes = Buffer.from(buffer);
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
