import type { RowColumn } from '../../base/columns/index.js';
import { MILLIS_PER_DAY } from '../../base/time/calendar.js';
import { BadValue } from '../cells/bad-record.js';
import { endEntry, endMap } from '../cells/maps.js';
import {
  endList,
  endRow,
  putBytes,
  putDouble,
  putInt,
  putNull,
  putSafe,
  putWords,
  replaceWithNull,
} from '../cells/put.js';
import { appendString, appendText, appendUtf8 } from '../cells/text.js';
import { appendInstant, appendTime } from '../cells/times.js';
import type { AvroCursor } from './cursor.js';
import { describeMisfit, type RecordPlan, type Step } from './plan.js';
import type { AvroType } from './schema.js';

/** Below this, every step of summing a decimal's bytes in a double is exact. */
const EXACT_DECIMAL = 2 ** 52;

function readInteger({ target }: Step, cursor: AvroCursor): void {
  cursor.readLong();
  const { low, high } = cursor;
  if (target.shape === 'wide') putWords(target, low, high, 0, 0);
  else if (high === low >> 31 && (low ^ high) <= target.largestSafe) putInt(target, low);
  else appendString(target, String(cursor.exactValue));
}

function readDecimal({ target, type }: Step, cursor: AvroCursor): void {
  const { at: start, bytes } = cursor;
  const from = cursor.span(type);
  let value = from < cursor.at ? (bytes[from] << 24) >> 24 : 0;
  for (let at = from + 1; at < cursor.at; at++) value = value * 256 + bytes[at];
  if (Math.abs(value) < Math.min(target.largestSafe + 1, EXACT_DECIMAL)) putSafe(target, value);
  else {
    cursor.at = start;
    appendString(target, cursor.text(type));
  }
}

function readTime({ target, perMilli, isInstant }: Step, cursor: AvroCursor): void {
  cursor.readLong();
  const { value } = cursor;
  let millis = perMilli === 0 ? value * MILLIS_PER_DAY : value;
  let nanos = 0;
  if (perMilli > 1) {
    const isSafe = Math.abs(value) <= Number.MAX_SAFE_INTEGER;
    const rest = isSafe ? value % perMilli : Number(cursor.exactValue % BigInt(perMilli));
    millis = isSafe ? (value - rest) / perMilli : Number(cursor.exactValue / BigInt(perMilli));
    if (rest < 0) millis--;
    nanos = ((rest < 0 ? rest + perMilli : rest) * (1_000_000 / perMilli)) | 0;
  }
  if (isInstant) appendInstant(target, millis, nanos);
  else appendTime(target, millis, nanos);
}

function readList({ action, target, steps }: Step, cursor: AvroCursor): void {
  let total = 0;
  for (let count = cursor.blockCount(); count > 0; count = count > 1 ? count - 1 : cursor.blockCount(), total++) {
    cursor.spend(steps[0].target.cells);
    if (action === 'map') appendText(target.children[0], cursor, cursor.span(), cursor.at);
    readOrNull(steps[0], cursor);
    if (action === 'map') endEntry(target);
  }
  if (action === 'map') endMap(target);
  else endList(target, total);
}

function readMember({ target, steps: [member] }: Step, cursor: AvroCursor): void {
  for (const child of target.children) if (child !== member.target) putNull(child);
  readOrNull(member, cursor);
  endRow(target.column as RowColumn);
}

function readValue(outer: Step, cursor: AvroCursor): void {
  const step = outer.action === 'union' ? outer.steps[cursor.below(outer.steps.length, "a union's branch")] : outer;
  const { action, target, type } = step;
  if (action === 'text') {
    const from = cursor.span(type);
    if (target.shape === 'string') appendUtf8(target, cursor, from, cursor.at);
    else appendText(target, cursor, from, cursor.at);
  } else if (action === 'integer') readInteger(step, cursor);
  else if (action === 'null') putNull(target);
  else if (action === 'double') putDouble(target, cursor.view.getFloat64(cursor.take(8), true));
  else if (action === 'boolean') putInt(target, cursor.boolean());
  else if (action === 'time') readTime(step, cursor);
  else readRarer(step, cursor);
}

function readRarer(step: Step, cursor: AvroCursor): void {
  const { action, target, type, record } = step;
  if (record) {
    readRecord(record, cursor);
    endRow(target.column as RowColumn);
  } else if (action === 'symbol') {
    const symbol = step.symbols[cursor.below(step.symbols.length, "an enum's symbol")];
    appendText(target, symbol, 0, symbol.end);
  } else if (action === 'array' || action === 'map') readList(step, cursor);
  else if (action === 'decimal') readDecimal(step, cursor);
  else if (action === 'float') putDouble(target, cursor.view.getFloat32(cursor.take(4), true));
  else if (action === 'bytes') putBytes(target, cursor, cursor.span(type), cursor.at);
  else if (action === 'member') readMember(step, cursor);
  else if (action === 'convert') appendString(target, cursor.text(type));
  else throw new BadValue(`column ${target.path}: ${describeMisfit(step)}; change the column's type`);
}

function readOrNull(step: Step, cursor: AvroCursor): void {
  const { target } = step;
  const { at } = cursor;
  const length = target.rules.nullOnError ? target.column.length : 0;
  try {
    readValue(step, cursor);
  } catch (thrown) {
    if (!target.rules.nullOnError || !(thrown instanceof BadValue)) throw thrown;
    replaceWithNull(target, length);
    cursor.at = at;
    cursor.skip(step.type, 0);
  }
}

function readRecord({ fields, nulls, defaults }: RecordPlan, cursor: AvroCursor): void {
  for (let i = 0; i < fields.length; i++) {
    const { step, type } = fields[i];
    if (step) readOrNull(step, cursor);
    else cursor.skip(type, 0);
  }
  for (let i = 0; i < nulls.length; i++) putNull(nulls[i]);
  for (let i = 0; i < defaults.length; i++) {
    const { step, bytes, own } = defaults[i];
    own.open(bytes, 0, bytes.length);
    readOrNull(step, own);
  }
}

/** Reads one datum by the plans of `planDatum`. Returns the number of rows: 0 for a null. */
export function readDatum(writer: AvroType, plans: readonly (RecordPlan | undefined)[], cursor: AvroCursor): number {
  const plan = plans[writer.kind === 'union' ? cursor.below(plans.length, "a union's branch") : 0];
  if (plan) readRecord(plan, cursor);
  return plan ? 1 : 0;
}
