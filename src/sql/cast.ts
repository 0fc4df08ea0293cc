import { MILLIS_PER_DAY } from '../base/time/calendar.js';
import type { Zone } from '../base/time/zone.js';
import type { Value } from '../base/value.js';
import { numberConversion } from './cast-number.js';
import { textReader, textWriter } from './cast-text.js';
import { timeConversion, withGrain } from './cast-time.js';
import { lengthOf, sliceOf } from './characters.js';
import { type Compiled, constant, EvaluationError, type Operation, strict } from './compiled.js';
import { isInteger, isNumeric, isTemporal, type Type, typeName } from './types.js';

type Conversion = (value: Value) => Value;

const unchanged: Conversion = (value) => value;

/** A longer CHAR(n) is not padded, so that a mistyped length cannot fill the memory. */
const MAX_PADDING = 65_535;

function orNull(convert: Conversion): Conversion {
  return (value) => (value === null ? null : convert(value));
}

/** Converts each of a ROW's fields, or of a MAP entry's two. */
function byPosition(from: readonly Type[], to: readonly Type[], zone: Zone): Conversion | undefined {
  const each = from.length === to.length ? from.map((type, i) => conversion(type, to[i], zone)) : [undefined];
  if (each.includes(undefined)) return undefined;
  const fields = (each as Conversion[]).map(orNull);
  return (row) => (row as Value[]).map((field, i) => fields[i](field));
}

function nestedConversion(from: Type, to: Type, zone: Zone): Conversion | undefined {
  if (from.kind === 'ROW' && to.kind === 'ROW') {
    const [own, wanted] = [from, to].map((row) => row.fields.map((field) => field.type));
    return byPosition(own, wanted, zone);
  }
  let convert: Conversion | undefined;
  if (from.kind === 'ARRAY' && to.kind === 'ARRAY') convert = conversion(from.element, to.element, zone);
  if (from.kind === 'MAP' && to.kind === 'MAP') convert = byPosition([from.key, from.value], [to.key, to.value], zone);
  const element = convert && orNull(convert);
  return element && ((list) => (list as Value[]).map(element));
}

function scalarConversion(from: Type, to: Type, zone: Zone): Operation | undefined {
  if (to.kind === 'STRING') return from.kind === 'INTERVAL' ? undefined : textWriter(from, zone);
  if (from.kind === 'STRING') return textReader(to, zone);
  if (to.kind === 'BOOLEAN' && isNumeric(from)) return (value: number | bigint) => Number(value) !== 0;
  if (isNumeric(to) && (isNumeric(from) || from.kind === 'BOOLEAN')) return numberConversion(from, to);
  return isTemporal(from) && isTemporal(to) ? timeConversion(from, to, zone) : undefined;
}

function conversion(from: Type, to: Type, zone: Zone): Conversion | undefined {
  if (typeName(from) === typeName(to) || (from.kind === 'STRING' && to.kind === 'STRING')) return unchanged;
  return nestedConversion(from, to, zone) ?? (scalarConversion(from, to, zone) as Conversion | undefined);
}

/** The value as another type, or undefined if no value of its type can be. Lengths of text are not enforced. */
export function converted(value: Compiled, type: Type, zone: Zone): Compiled | undefined {
  if (value.type.kind === 'NULL') return constant(type, null);
  const convert = conversion(value.type, type, zone);
  if (convert === unchanged) return typeName(value.type) === typeName(type) ? value : { ...value, type };
  const result = convert && strict(type, [value], convert);
  if (result && type.kind === 'DATE' && isTemporal(value.type)) return withGrain(result, value, zone, MILLIS_PER_DAY);
  return result;
}

/** An explicit CAST, which also cuts text to a VARCHAR(n) and pads it to a CHAR(n). */
export function cast(value: Compiled, type: Type, zone: Zone): Compiled | undefined {
  const result = converted(value, type, zone);
  if (!result || type.kind !== 'STRING' || type.length === undefined || result === value) return result;
  const { length, fixed } = type;
  return strict(type, [result], (text: string) => {
    const missing = length - lengthOf(text);
    if (missing < 0) return sliceOf(text, 0, length);
    return fixed && length <= MAX_PADDING ? text + ' '.repeat(missing) : text;
  });
}

/** TRY_CAST: null where the cast itself fails. A failure inside `value` still counts. */
export function safeCast(value: Compiled, type: Type, zone: Zone): Compiled | undefined {
  if (value.type.kind === 'NULL') return constant(type, null);
  let current: Value = null;
  const unsafe = cast({ type: value.type, evaluate: () => current, dependsOn: 'record' }, type, zone);
  return (
    unsafe &&
    strict(type, [value], (input: Value) => {
      current = input;
      try {
        return unsafe.evaluate(0);
      } catch (error) {
        if (error instanceof EvaluationError) return null;
        throw error;
      }
    })
  );
}

/** What to do about a cast that cannot be made. */
export function castAdvice(from: Type, to: Type): string {
  if (isInteger(from) && isTemporal(to))
    return 'For epoch milliseconds use TO_TIMESTAMP_LTZ(n, 3); for seconds, (n, 0).';
  if (isTemporal(from) && isNumeric(to)) return 'For epoch seconds use UNIX_TIMESTAMP(CAST(t AS STRING)).';
  return 'Change one of the two types.';
}
