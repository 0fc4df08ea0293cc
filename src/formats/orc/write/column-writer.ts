import type { Column } from '../../../base/columns/index.js';
import { countNulls } from '../../columnar/nulls.js';
import { BooleanEncoder, type Encoder, IntegerEncoder } from '../encoding/encoders.js';
import { DIRECT_V1, type Layout, PRESENT } from '../layout.js';
import type { Statistics, Summary } from '../statistics.js';
import type { OrcColumn } from '../types.js';

export interface ColumnStream {
  readonly kind: number;
  readonly encoder: Encoder;
}

/** A writer's objects, beside its buffers. */
const OBJECT_BYTES = 1500;
/** The statistics and positions of one row group. */
const GROUP_BYTES = 500;

/** Writes one column of one stripe. The rows of each row group come between `startGroup` and `endGroup`. */
export abstract class ColumnWriter<C extends Column = Column> {
  /** For each row group that has ended. */
  readonly statistics: Statistics[] = [];
  /** In the order in which the row index lists their positions. */
  readonly streams: ColumnStream[] = [];
  encoding = DIRECT_V1;
  dictionarySize: number | undefined;
  /** Values so far in this row group that are not null. */
  protected count = 0;
  private hasNull = false;
  /** Made at the first null. A column that has none has no such stream. */
  private present: BooleanEncoder | undefined;

  constructor(
    readonly column: OrcColumn,
    protected readonly layout: Layout,
  ) {}

  get heldBytes(): number {
    let bytes = OBJECT_BYTES + GROUP_BYTES * this.statistics.length;
    for (const { encoder } of this.streams) bytes += encoder.heldBytes;
    return bytes;
  }

  get pendingBytes(): number {
    let bytes = 0;
    for (const { encoder } of this.streams) bytes += encoder.pendingBytes;
    return bytes;
  }

  startGroup(): void {
    for (const { encoder } of this.streams) encoder.mark();
  }

  write(cells: C, from: number, to: number): void {
    const { nulls } = cells;
    const nullCount = countNulls(nulls, from, to);
    if (nullCount > 0) {
      this.hasNull = true;
      this.present ??= this.startPresent();
    }
    const { present } = this;
    if (present) for (let row = from; row < to; row++) present.pushBit(nulls[row] ^ 1);
    this.count += to - from - nullCount;
    if (nullCount < to - from) this.writeValues(cells, from, to);
  }

  endGroup(): void {
    const { count, hasNull } = this;
    this.statistics.push({ count, hasNull, ...(count > 0 && this.takeSummary()) });
    this.count = 0;
    this.hasNull = false;
  }

  /** Called after the last row group, before the streams are finished. */
  endStripe(): void {}

  /** Writes the cells that are not null. */
  protected abstract writeValues(cells: C, from: number, to: number): void;

  /** Sums up the values of this row group, of which there is at least one, and starts again. */
  protected takeSummary(): Summary {
    return {};
  }

  protected addStream<E extends Encoder>(kind: number, encoder: E): E {
    this.streams.push({ kind, encoder });
    return encoder;
  }

  protected addIntegers(kind: number, signed: boolean): IntegerEncoder {
    return this.addStream(kind, new IntegerEncoder(this.layout.compression, signed));
  }

  private startPresent(): BooleanEncoder {
    const encoder = new BooleanEncoder(this.layout.compression);
    for (const count of [...this.statistics.map((group) => group.count), this.count]) {
      encoder.mark();
      for (let i = 0; i < count; i++) encoder.pushBit(1);
    }
    this.streams.unshift({ kind: PRESENT, encoder });
    return encoder;
  }
}
