import type { RowBatch } from '../../base/columns/index.js';
import { RECORDS_PER_STEP } from '../../base/limits.js';
import type { FileWriter, Output } from '../format.js';
import { ChunkWriter, type WriterOptions } from './chunk-writer.js';
import { FooterWriter } from './footer.js';
import type { Layout } from './layout.js';
import { type Chunk, MAGIC, storedBytesOf } from './metadata.js';

export class ParquetWriter implements FileWriter {
  private readonly footer: FooterWriter;
  /** The open row group. Between groups there is none, and its memory is free. */
  private columns: ChunkWriter[] = [];
  private groupRows = 0;
  private groupHeldBytes = 0;
  private groupPendingBytes = 0;
  private position = 0;

  constructor(
    private readonly layout: Layout,
    private readonly options: WriterOptions,
    private readonly output: Output,
  ) {
    this.footer = new FooterWriter(layout);
  }

  get heldBytes(): number {
    return this.groupHeldBytes + this.footer.allocatedBytes;
  }

  get pendingBytes(): number {
    return Math.ceil(this.groupPendingBytes) + this.footer.bytes;
  }

  write(rows: RowBatch, from: number, to: number): void {
    for (let start = from; start < to; start += RECORDS_PER_STEP) {
      const end = Math.min(to, start + RECORDS_PER_STEP);
      if (this.groupRows === 0) this.columns = this.layout.leaves.map((leaf) => new ChunkWriter(leaf, this.options));
      let held = 0;
      let pending = 0;
      for (const column of this.columns) {
        column.write(rows, start, end);
        held += column.heldBytes;
        pending += column.pendingBytes;
      }
      this.groupRows += end - start;
      this.groupHeldBytes = held;
      this.groupPendingBytes = pending;
      if (pending >= this.options.rowGroupSize) this.flush();
    }
  }

  flush(): void {
    if (this.groupRows === 0) return;
    const finished = this.columns.map((column) => column.finish());
    const chunks = finished.map(({ chunk }) => chunk);
    this.addGroup(this.groupRows, chunks);
    for (const { pieces } of finished) for (const piece of pieces) this.output.write(piece);
    this.columns = [];
    this.groupRows = 0;
    this.groupHeldBytes = 0;
    this.groupPendingBytes = 0;
  }

  /** Takes a row group of another file with the same layout, byte for byte. */
  async copyGroup(rows: number, chunks: readonly Chunk[], bytes: AsyncIterable<Uint8Array>): Promise<void> {
    this.flush();
    this.addGroup(rows, chunks);
    for await (const piece of bytes) {
      this.output.write(piece);
      await this.output.drain();
    }
  }

  finish(): void {
    this.flush();
    this.begin();
    this.output.write(this.footer.finish());
  }

  private begin(): void {
    if (this.position > 0) return;
    this.output.write(Uint8Array.from(MAGIC));
    this.position = MAGIC.length;
  }

  /** Notes a row group whose bytes go to the output next. */
  private addGroup(rows: number, chunks: readonly Chunk[]): void {
    this.begin();
    this.footer.add({ start: this.position, rows, chunks });
    this.position += storedBytesOf(chunks);
  }
}
