import type { RowBatch } from '../../../base/columns/index.js';
import { lengthOf, toChunks } from '../compression.js';
import { BLOOM_FILTER, DIRECT_V1, type Layout, ROW_INDEX, type StripeExtent } from '../layout.js';
import { ProtoWriter } from '../protobuf.js';
import { mergeStatistics, type Statistics, writeStatistics } from '../statistics.js';
import type { OrcColumn } from '../types.js';
import { BloomFilters } from './bloom-filters.js';
import type { ColumnWriter } from './column-writer.js';
import { createColumnWriter, flatten } from './writer-tree.js';

export interface EncodedStripe extends Omit<StripeExtent, 'offset'> {
  readonly chunks: Buffer[];
  /** By column id. */
  readonly statistics: readonly Statistics[];
}

interface StoredStream {
  readonly kind: number;
  readonly column: number;
  readonly chunks: Buffer[];
}

/** Says that a column's Bloom filters hash text as UTF-8, and times in UTC. */
const BLOOM_UTF8_UTC = 1;

/** Collects the rows of one stripe. Dropping it gives all of its memory back. */
export class StripeWriter {
  rows = 0;
  private readonly topLevel: ColumnWriter[];
  private readonly writers: ColumnWriter[];
  /** By the column's place in the schema. */
  private readonly blooms = new Map<number, BloomFilters>();
  private readonly stride: number;
  /** The statistics of the root column, which is never null and has no streams. */
  private readonly groups: Statistics[] = [];
  private groupRows = 0;

  constructor(private readonly layout: Layout) {
    const { children } = layout.columns[0];
    this.topLevel = children.map((column) => createColumnWriter(column, layout));
    this.writers = this.topLevel.flatMap(flatten);
    this.stride = layout.options.rowIndexStride || Infinity;
    for (const [i, column] of children.entries()) {
      if (layout.options.bloomFilterColumns.includes(column.name)) this.blooms.set(i, new BloomFilters(column, layout));
    }
  }

  get heldBytes(): number {
    let bytes = this.bloomBytes;
    for (const writer of this.writers) bytes += writer.heldBytes;
    return bytes;
  }

  get pendingBytes(): number {
    let bytes = this.bloomBytes;
    for (const writer of this.writers) bytes += writer.pendingBytes;
    return Math.ceil(bytes);
  }

  /** Takes rows up to the end of the row group at most, and returns the first row that it left. */
  write({ columns }: RowBatch, from: number, to: number): number {
    if (this.groupRows === 0) for (const each of [...this.writers, ...this.blooms.values()]) each.startGroup();
    const end = Math.min(to, from + this.stride - this.groupRows);
    for (let i = 0; i < columns.length; i++) this.topLevel[i].write(columns[i], from, end);
    for (const [i, bloom] of this.blooms) bloom.add(columns[i], from, end);
    this.rows += end - from;
    this.groupRows += end - from;
    if (this.groupRows === this.stride) this.endGroup();
    return end;
  }

  finish(): EncodedStripe {
    if (this.groupRows > 0) this.endGroup();
    for (const writer of this.writers) writer.endStripe();
    const data = this.writers.flatMap(({ streams, column }) =>
      streams.map(({ kind, encoder }) => ({ kind, column: column.id, chunks: encoder.finish() })),
    );
    const index = this.stride === Infinity ? [] : this.indexStreams();
    const parts = [index, data].map((streams) => streams.flatMap((stream) => stream.chunks));
    parts.push(toChunks(this.layout.compression, this.encodeFooter([...index, ...data])));
    const [indexLength, dataLength, footerLength] = parts.map(lengthOf);
    const statistics = [this.groups, ...this.writers.map((writer) => writer.statistics)].map((groups) =>
      groups.reduce(mergeStatistics),
    );
    return { rows: this.rows, indexLength, dataLength, footerLength, chunks: parts.flat(), statistics };
  }

  private get bloomBytes(): number {
    let bytes = 0;
    for (const bloom of this.blooms.values()) bytes += bloom.heldBytes;
    return bytes;
  }

  private endGroup(): void {
    for (const writer of this.writers) writer.endGroup();
    this.groups.push({ count: this.groupRows, hasNull: false });
    this.groupRows = 0;
  }

  private bloomOf(column: OrcColumn): BloomFilters | undefined {
    return [...this.blooms.values()].find((bloom) => bloom.column === column);
  }

  private indexStreams(): StoredStream[] {
    const { compression, columns } = this.layout;
    const root = { column: columns[0], statistics: this.groups, streams: [] };
    return [root, ...this.writers].flatMap((writer) => {
      const column = writer.column.id;
      const rowIndex = { kind: ROW_INDEX, column, chunks: toChunks(compression, encodeRowIndex(writer)) };
      const bloom = this.bloomOf(writer.column);
      if (!bloom) return [rowIndex];
      return [rowIndex, { kind: BLOOM_FILTER, column, chunks: toChunks(compression, bloom.encode()) }];
    });
  }

  /** A `StripeFooter` message. */
  private encodeFooter(streams: readonly StoredStream[]): Buffer {
    const proto = new ProtoWriter();
    for (const { kind, column, chunks } of streams) {
      proto.message(1, () => {
        proto.uint(1, kind);
        proto.uint(2, column);
        proto.uint(3, lengthOf(chunks));
      });
    }
    proto.message(2, () => proto.uint(1, DIRECT_V1));
    for (const writer of this.writers) {
      proto.message(2, () => {
        proto.uint(1, writer.encoding);
        proto.uint(2, writer.dictionarySize);
        if (this.bloomOf(writer.column)) proto.uint(3, BLOOM_UTF8_UTC);
      });
    }
    // Readers keep a timestamp's wall time whatever this zone is, and UTC has no hour that is skipped or repeated.
    proto.bytes(3, 'UTC');
    return proto.written();
  }
}

/** A `RowIndex` message. A dictionary's own streams have no positions, since they are read whole. */
function encodeRowIndex(writer: Pick<ColumnWriter, 'column' | 'statistics' | 'streams'>): Buffer {
  const proto = new ProtoWriter();
  for (const [group, statistics] of writer.statistics.entries()) {
    const positions = writer.streams.flatMap(({ encoder }) => encoder.positions[group] ?? []);
    proto.message(1, () => {
      proto.packed(1, positions);
      writeStatistics(proto, 2, writer.column.type, statistics);
    });
  }
  return proto.written();
}
