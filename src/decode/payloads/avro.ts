import { invariant } from '../../base/errors.js';
import { compareSchemas, widest } from '../../base/schema-change.js';
import type { Schema } from '../../base/sql-type.js';
import { AvroCursor } from '../avro/cursor.js';
import { planDatum, type RecordPlan } from '../avro/plan.js';
import { promote } from '../avro/promotion.js';
import { readDatum } from '../avro/reader.js';
import type { Registry } from '../avro/registry.js';
import type { AvroType } from '../avro/schema.js';
import { BadRecord } from '../cells/bad-record.js';
import type { Target } from '../cells/target.js';
import type { PayloadReader, Spans } from './payload.js';

/** A zero byte, then the schema's id. */
const FRAME_BYTES = 5;

/** Each record is one datum of a known writer's schema. */
export class AvroPayload implements PayloadReader {
  readonly plans: readonly (RecordPlan | undefined)[];
  readonly cursor = new AvroCursor();

  constructor(
    private readonly writer: AvroType,
    targets: readonly Target[],
    reader?: AvroType,
  ) {
    this.plans = planDatum(writer, targets, reader);
  }

  read(bytes: Buffer, from: number, to: number): number {
    const rows = this.readFirst(bytes, from, to);
    if (this.cursor.at < to) throw this.cursor.malformed('bytes are left over');
    return rows;
  }

  /** Reads one datum, and leaves the cursor after it. */
  readFirst(bytes: Buffer, from: number, to: number): number {
    this.cursor.open(bytes, from, to);
    return readDatum(this.writer, this.plans, this.cursor);
  }
}

/** What the table's side asks of a writer's schema. */
export interface Resolution {
  /** The schema whose aliases and defaults apply. */
  reader(): Promise<AvroType | undefined>;
  /** Set when the table follows the registry: the columns that a writer needs. */
  columnsFor?(writer: AvroType, reader: AvroType | undefined): Schema;
}

function idAt(bytes: Buffer, from: number, length: number): number {
  if (length < FRAME_BYTES || bytes[from] !== 0) return -1;
  return ((bytes[from + 1] << 24) | (bytes[from + 2] << 16) | (bytes[from + 3] << 8) | bytes[from + 4]) >>> 0;
}

/** The Confluent wire format: each record names its writer's schema in a registry. */
export class ConfluentPayload implements PayloadReader {
  private readonly writers = new Map<number, AvroPayload>();
  /** Why an id in the current records cannot be read. It is asked for again later, as the registry may catch up. */
  private readonly problems = new Map<number, string>();

  constructor(
    private readonly registry: Registry,
    private readonly targets: readonly Target[],
    private readonly resolution: Resolution,
  ) {}

  async prepare({ count, bytes, starts, lengths }: Spans): Promise<Schema | undefined> {
    const { writers, problems, targets } = this;
    problems.clear();
    let wider: Schema | undefined;
    const seen = new Set<number>();
    for (let record = 0, last = -1; record < count; record++) {
      const id = idAt(bytes, starts[record], lengths[record]);
      if (id !== last && id >= 0 && !writers.has(id)) seen.add(id);
      last = id;
    }
    for (const id of seen) {
      const found = await this.registry.byId(id);
      if ('problem' in found) {
        problems.set(id, found.problem);
        continue;
      }
      const reader = await this.resolution.reader();
      const needed = this.resolution.columnsFor?.(found.type, reader) ?? [];
      const merged = widest(wider ?? targets, promote(needed, wider ?? targets));
      if (compareSchemas(targets, merged).kind === 'same')
        writers.set(id, new AvroPayload(found.type, targets, reader));
      else wider = merged;
    }
    return wider;
  }

  read(bytes: Buffer, from: number, to: number): number {
    const id = idAt(bytes, from, to - from);
    const writer = this.writers.get(id);
    if (writer) return writer.read(bytes, from + FRAME_BYTES, to);
    if (id < 0) throw new BadRecord('not in the Confluent wire format; for plain Avro leave avro.registry out');
    const problem = this.problems.get(id);
    invariant(problem !== undefined, `records of schema ${id} were decoded before the decoder was prepared for them`);
    throw new BadRecord(`${problem}; check that avro.registry.url is the producer's registry`);
  }
}
