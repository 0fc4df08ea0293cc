import { ByteWriter } from '../../base/byte-writer.js';
import type { RowBatch } from '../../base/columns/index.js';
import type { FileWriter } from '../format.js';
import type { RowEncoder } from './cells.js';

/** The part of one file that compresses and frames blocks of encoded rows. */
export interface BlockSink {
  /** Writes a block, keeps nothing of `data`, and returns the size that it took. */
  write(data: Buffer, rows: number): number;
  end?(): void;
}

/** Gathers encoded rows into blocks of about `blockBytes`. Every format that stores row after row writes with this. */
export class BlockWriter implements FileWriter {
  private block = new ByteWriter();
  private rows = 0;
  private storedShare = 1;

  constructor(
    private readonly encode: RowEncoder,
    private readonly sink: BlockSink,
    private readonly blockBytes: number,
  ) {}

  get heldBytes(): number {
    return this.block.allocatedBytes;
  }

  get pendingBytes(): number {
    return Math.ceil(this.block.length * this.storedShare);
  }

  write({ columns }: RowBatch, from: number, to: number): void {
    const { block, encode, blockBytes } = this;
    for (let row = from; row < to; row++) {
      encode(columns, row, block);
      this.rows++;
      if (block.length >= blockBytes) this.endBlock();
    }
  }

  /** Takes rows that are encoded already, as a merge has them. */
  writeEncoded(data: Uint8Array, rows: number): void {
    this.block.bytes(data);
    this.rows += rows;
    if (this.block.length >= this.blockBytes) this.endBlock();
  }

  flush(): void {
    this.endBlock();
    this.block = new ByteWriter();
  }

  finish(): void {
    this.flush();
    this.sink.end?.();
  }

  private endBlock(): void {
    const { block } = this;
    if (block.length === 0) return;
    this.storedShare = this.sink.write(block.written(), this.rows) / block.length;
    block.length = 0;
    this.rows = 0;
  }
}
