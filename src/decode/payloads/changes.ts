import { DELETE, INSERT, UPDATE_AFTER, UPDATE_BEFORE } from '../../base/decoded.js';
import { BadRecord } from '../cells/bad-record.js';
import { skipMark } from '../cells/input.js';
import type { Rules } from '../cells/rules.js';
import type { Target } from '../cells/target.js';
import { CLOSE_ARRAY, CLOSE_OBJECT, JsonCursor, OPEN_ARRAY, OPEN_OBJECT, QUOTE } from '../json/cursor.js';
import { KeyTable, UNKNOWN } from '../json/keys.js';
import { ObjectReader } from '../json/reader.js';
import { decodeEscapes } from '../json/strings.js';
import type { PayloadReader } from './payload.js';

const ABSENT = -1;

/** Finds where an event's members are, since the one that says what to do with the rows often comes after them. */
class Envelope<Name extends string> {
  private readonly keys: KeyTable;
  private readonly positions: Int32Array;

  constructor(
    private readonly cursor: JsonCursor,
    private readonly names: readonly Name[],
  ) {
    this.keys = new KeyTable(names);
    this.positions = new Int32Array(names.length);
  }

  open(bytes: Buffer, from: number, to: number): void {
    this.cursor.open(bytes, skipMark(bytes, from, to), to);
    this.scan();
    this.cursor.expectEnd();
  }

  /** Notes the members of the object at the cursor. */
  scan(): void {
    const { cursor, keys, positions } = this;
    if (cursor.peek() !== OPEN_OBJECT) throw cursor.unexpected('an object');
    positions.fill(ABSENT);
    let key = keys.start;
    for (let more = cursor.enter(CLOSE_OBJECT, 0); more; more = cursor.more(CLOSE_OBJECT)) {
      key = keys.read(cursor, key);
      cursor.peek();
      if (key.index !== UNKNOWN) positions[key.index] = cursor.at;
      cursor.skipValue(1);
    }
  }

  /** Moves the cursor to a member's value, and returns its first byte or ABSENT. */
  seek(name: Name): number {
    const at = this.positions[this.names.indexOf(name)];
    if (at === ABSENT) return ABSENT;
    this.cursor.at = at;
    return this.cursor.peek();
  }

  text(name: Name): string | undefined {
    if (this.seek(name) !== QUOTE) return undefined;
    const { cursor } = this;
    const from = cursor.at + 1;
    const to = cursor.skipString(from);
    const text = cursor.escaped ? decodeEscapes(cursor.bytes, from, to, true) : undefined;
    return text ? text.bytes.toString('utf8', 0, text.end) : cursor.bytes.toString('utf8', from, to);
  }
}

function unknownOperation(format: string, member: string, value: string | undefined): BadRecord {
  if (value === undefined) return new BadRecord(`not a ${format} event: it has no "${member}"; check source.format`);
  return new BadRecord(
    `the ${format} "${member}" ${JSON.stringify(value.slice(0, 40))} gives no rows that can be stored`,
  );
}

abstract class ChangePayload implements PayloadReader {
  protected readonly cursor: JsonCursor;
  protected readonly object: ObjectReader;
  /** UPDATE_BEFORE stands for pairs of rows. */
  protected kind = INSERT;

  constructor(
    protected readonly targets: readonly Target[],
    rules: Rules,
  ) {
    this.cursor = new JsonCursor(rules.flink);
    this.object = new ObjectReader(targets);
  }

  abstract read(bytes: Buffer, from: number, to: number): number;

  changeKind(row: number): number {
    return this.kind === UPDATE_BEFORE && row % 2 === 1 ? UPDATE_AFTER : this.kind;
  }
}

const DEBEZIUM_KINDS = new Map([
  ['c', INSERT],
  ['r', INSERT],
  ['u', UPDATE_BEFORE],
  ['d', DELETE],
]);

export class DebeziumPayload extends ChangePayload {
  private readonly event = new Envelope(this.cursor, ['before', 'after', 'op', 'payload']);

  constructor(
    targets: readonly Target[],
    rules: Rules,
    private readonly wrapped: boolean,
  ) {
    super(targets, rules);
  }

  read(bytes: Buffer, from: number, to: number): number {
    const { event } = this;
    if (from === to) return 0;
    event.open(bytes, from, to);
    if (this.wrapped || event.seek('op') === ABSENT) {
      const payload = event.seek('payload');
      if (payload === OPEN_OBJECT) event.scan();
      // Kafka Connect's JSON converter writes a tombstone as a null payload.
      else if (payload !== ABSENT && this.cursor.takeNull()) return 0;
      else if (this.wrapped) throw new BadRecord('the event has no "payload"; turn source.debezium.schemaInclude off');
    }
    const op = event.text('op');
    const kind = DEBEZIUM_KINDS.get(op ?? '');
    if (kind === undefined) throw unknownOperation('Debezium', 'op', op);
    this.kind = kind;
    if (kind !== INSERT) this.readImage('before', '; in PostgreSQL set the table to REPLICA IDENTITY FULL');
    if (kind !== DELETE) this.readImage('after', '');
    return kind === UPDATE_BEFORE ? 2 : 1;
  }

  private readImage(name: 'before' | 'after', fix: string): void {
    if (this.event.seek(name) !== OPEN_OBJECT) throw new BadRecord(`the Debezium event has no "${name}" row${fix}`);
    this.object.read(this.cursor, 1);
  }
}

const CANAL_KINDS = new Map([
  ['INSERT', INSERT],
  ['UPDATE', UPDATE_BEFORE],
  ['DELETE', DELETE],
]);

export interface CanalFilter {
  readonly database: RegExp | undefined;
  readonly table: RegExp | undefined;
}

export class CanalPayload extends ChangePayload {
  private readonly event = new Envelope(this.cursor, ['data', 'old', 'type', 'database', 'table', 'isDdl']);

  constructor(
    targets: readonly Target[],
    rules: Rules,
    private readonly filter: CanalFilter,
  ) {
    super(targets, rules);
  }

  read(bytes: Buffer, from: number, to: number): number {
    const { event, cursor } = this;
    if (from === to) return 0;
    event.open(bytes, from, to);
    const type = event.text('type');
    if (type === undefined) throw unknownOperation('Canal', 'type', type);
    if (!this.isWanted('database') || !this.isWanted('table')) return 0;
    if (type === 'CREATE' || type === 'QUERY' || (event.seek('isDdl') !== ABSENT && cursor.takeTrue())) return 0;
    const kind = CANAL_KINDS.get(type);
    if (kind === undefined) throw unknownOperation('Canal', 'type', type);
    this.kind = kind;
    const rows = this.rowsOf('data');
    if (kind !== UPDATE_BEFORE) {
      for (const row of rows) this.readRow(row);
      return rows.length;
    }
    const old = this.rowsOf('old');
    if (old.length !== rows.length) throw new BadRecord('the Canal event\'s "old" and "data" differ in length');
    for (let i = 0; i < rows.length; i++) this.readUpdate(old[i], rows[i]);
    return 2 * rows.length;
  }

  private isWanted(name: keyof CanalFilter): boolean {
    return this.filter[name]?.test(this.event.text(name) ?? '') ?? true;
  }

  /** The positions of the objects in a member. */
  private rowsOf(name: 'data' | 'old'): number[] {
    const { cursor } = this;
    if (this.event.seek(name) !== OPEN_ARRAY) throw new BadRecord(`the Canal event has no "${name}" array`);
    const rows: number[] = [];
    for (let more = cursor.enter(CLOSE_ARRAY, 1); more; more = cursor.more(CLOSE_ARRAY)) {
      if (cursor.peek() !== OPEN_OBJECT) throw cursor.unexpected('an object');
      cursor.spend(this.object.cells);
      rows.push(cursor.at);
      cursor.skipValue(2);
    }
    return rows;
  }

  private readRow(at: number): void {
    this.cursor.at = at;
    this.object.read(this.cursor, 2);
  }

  /** `old` holds only the fields that changed, so the row before takes the others from the row after. */
  private readUpdate(old: number, data: number): void {
    this.readRow(old);
    const unchanged = this.targets.filter((_, index) => !this.object.had(index));
    for (const { column } of unchanged) column.truncate(column.length - 1);
    this.readRow(data);
    for (const { column } of unchanged) column.append(column, column.length - 1, column.length);
  }
}
