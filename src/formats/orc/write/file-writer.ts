import type { RowBatch } from '../../../base/columns/index.js';
import { KiB } from '../../../base/limits.js';
import type { FileWriter, Output } from '../../format.js';
import { COMPRESSIONS, lengthOf, toChunks } from '../compression.js';
import { type Layout, MAGIC, type StripeExtent, stripeLength } from '../layout.js';
import { ProtoWriter } from '../protobuf.js';
import { mergeStatistics, NO_VALUES, type Statistics, writeStatistics } from '../statistics.js';
import { writeType } from '../types.js';
import { StripeWriter } from './stripe-writer.js';

/** The stripe's size is checked after this many rows at most. */
const ROWS_PER_CHECK = 1024;
/** Chunks that add up to less than this reach the output as one. */
const JOIN_BYTES = 256 * KiB;
/** About what a column takes in the footers and the index. */
const TAIL_BYTES_PER_COLUMN = 60;

const FILE_VERSION = [0, 12];
/** Tells readers which faults of early writers the file is free of: all of those fixed up to ORC 1.6. */
const WRITER_VERSION = 9;
const PROLEPTIC_GREGORIAN = 2;

export class OrcWriter implements FileWriter {
  private stripe: StripeWriter | undefined;
  private readonly stripes: StripeExtent[] = [];
  private length = MAGIC.length;
  /** A `Metadata` message, with the statistics of each stripe so far. */
  private readonly metadata = new ProtoWriter();
  private statistics: readonly Statistics[];

  constructor(
    private readonly layout: Layout,
    private readonly output: Output,
  ) {
    this.statistics = layout.columns.map(() => NO_VALUES);
    output.write(Buffer.from(MAGIC));
  }

  get heldBytes(): number {
    return (this.stripe?.heldBytes ?? 0) + this.tailBytes;
  }

  get pendingBytes(): number {
    return (this.stripe?.pendingBytes ?? 0) + this.tailBytes;
  }

  write(rows: RowBatch, from: number, to: number): void {
    const { stripeSize, stripeRowCount = Infinity } = this.layout.options;
    while (from < to) {
      this.stripe ??= new StripeWriter(this.layout);
      const { stripe } = this;
      from = stripe.write(rows, from, Math.min(to, from + ROWS_PER_CHECK, from + stripeRowCount - stripe.rows));
      if (stripe.rows >= stripeRowCount || stripe.pendingBytes >= stripeSize) this.flush();
    }
  }

  flush(): void {
    if (!this.stripe) return;
    const { chunks, statistics, ...extent } = this.stripe.finish();
    this.stripe = undefined;
    this.emit(chunks);
    this.addStripe(extent, statistics);
  }

  /** Lists a stripe whose bytes have just gone to the output. */
  addStripe(extent: Omit<StripeExtent, 'offset'>, statistics: readonly Statistics[]): void {
    this.stripes.push({ ...extent, offset: this.length });
    this.length += stripeLength(extent);
    this.statistics = this.statistics.map((total, id) => mergeStatistics(total, statistics[id]));
    this.metadata.message(1, () => {
      for (const { id, type } of this.layout.columns) writeStatistics(this.metadata, 1, type, statistics[id]);
    });
  }

  finish(): void {
    this.flush();
    const { compression } = this.layout;
    const metadata = toChunks(compression, this.metadata.written());
    const footer = toChunks(compression, this.encodeFooter());
    const postScript = this.encodePostScript(lengthOf(footer), lengthOf(metadata));
    this.emit([...metadata, ...footer, postScript, Buffer.of(postScript.length)]);
  }

  private get tailBytes(): number {
    return TAIL_BYTES_PER_COLUMN * this.layout.columns.length * (this.stripes.length + 1);
  }

  private emit(chunks: Buffer[]): void {
    for (const chunk of lengthOf(chunks) < JOIN_BYTES ? [Buffer.concat(chunks)] : chunks) this.output.write(chunk);
  }

  private encodeFooter(): Buffer {
    const { columns, options } = this.layout;
    const proto = new ProtoWriter();
    proto.uint(1, MAGIC.length);
    proto.uint(2, this.length);
    for (const stripe of this.stripes) {
      proto.message(3, () => {
        proto.uint(1, stripe.offset);
        proto.uint(2, stripe.indexLength);
        proto.uint(3, stripe.dataLength);
        proto.uint(4, stripe.footerLength);
        proto.uint(5, stripe.rows);
      });
    }
    for (const column of columns) proto.message(4, () => writeType(proto, column));
    proto.uint(6, this.statistics[0].count);
    for (const { id, type } of columns) writeStatistics(proto, 7, type, this.statistics[id]);
    proto.uint(8, options.rowIndexStride);
    proto.uint(11, PROLEPTIC_GREGORIAN);
    proto.bytes(12, 'kafka-hdfs-sink');
    return proto.written();
  }

  private encodePostScript(footerLength: number, metadataLength: number): Buffer {
    const { name, blockSize } = this.layout.compression;
    const proto = new ProtoWriter();
    proto.uint(1, footerLength);
    proto.uint(2, COMPRESSIONS.indexOf(name));
    proto.uint(3, blockSize);
    proto.packed(4, FILE_VERSION);
    proto.uint(5, metadataLength);
    proto.uint(6, WRITER_VERSION);
    proto.bytes(8000, MAGIC);
    return proto.written();
  }
}
