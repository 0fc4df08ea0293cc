import type { SqlType } from '../base/sql-type.js';
import { compilePattern } from '../base/time/pattern.js';
import type { TimeSettings } from '../config/schema/input-format.js';
import { TimeText } from '../decode/cells/time-text.js';

/** A type for some sampled values, with what the user should know about the guess. */
export interface Guess {
  readonly type: SqlType;
  readonly note?: string;
  readonly time?: TimeSettings;
}

/** A few bad times are bad records, and no reason to give up the type. */
const NEARLY_ALL = 0.98;
const MAX_DIGITS = 38;
/** The most digits that the shortest form of a double has. */
const DOUBLE_DIGITS = 17;
/** Only forms that cannot be read in two ways. */
const PATTERNS = ['yyyy/MM/dd HH:mm:ss', 'yyyy/MM/dd HH:mm:ss.SSS', 'dd/MMM/yyyy:HH:mm:ss Z'];
const TIME_NAME = /(^|[^a-z])(ts|time|timestamp|date|datetime|epoch|created|updated|modified)([^a-z]|$)|[^a-z]at$/;
/** Units in a second, and the digits of a second that they give. */
const EPOCH_UNITS = [
  ['seconds', 1, 3],
  ['millis', 1e3, 3],
  ['micros', 1e6, 6],
  ['nanos', 1e9, 9],
] as const;
const [FIRST_SECOND, END_SECOND] = [Date.UTC(2000, 0) / 1000, Date.UTC(2100, 0) / 1000];

function nearlyAll<T>(values: readonly T[], test: (value: T) => boolean): boolean {
  return values.filter(test).length >= NEARLY_ALL * values.length;
}

function largest(texts: readonly string[], measure: (text: string) => number): number {
  return texts.reduce((most, text) => Math.max(most, measure(text)), 0);
}

const placesOf = (text: string): number => /[.,](\d+)/.exec(text)?.[1].length ?? 0;

function timestampFor(digits: number): SqlType {
  return { kind: 'TIMESTAMP', precision: digits <= 3 ? 3 : digits <= 6 ? 6 : 9 };
}

function timeFormOf(text: string): 'date' | 'timestamp' | undefined {
  const [time, bytes] = [new TimeText(), Buffer.from(text.slice(0, 100))];
  const at = time.scanTimestamp(bytes, 0, bytes.length);
  if (at < 0 || (at < bytes.length && !time.acceptZoneName(bytes.toString('latin1', at)))) return undefined;
  return time.separator === 0 ? 'date' : 'timestamp';
}

export function guessText(texts: readonly string[]): Guess {
  const forms = texts.map(timeFormOf);
  if (nearlyAll(forms, (form) => form !== undefined)) {
    const digits = largest(
      texts.filter((_, i) => forms[i]),
      placesOf,
    );
    return { type: forms.includes('timestamp') ? timestampFor(digits) : { kind: 'DATE' } };
  }
  const pattern = PATTERNS.find((candidate) => {
    const compiled = compilePattern(candidate, { place: 'pattern' });
    return nearlyAll(texts, (text) => compiled.parse(text) !== undefined);
  });
  if (pattern !== undefined) return { type: timestampFor(3), time: { pattern } };
  const isTimeLike = nearlyAll(texts, (text) => /^\d\d?[./-]\d\d?[./-]\d{4}\b/.test(text));
  return {
    type: { kind: 'STRING' },
    note: isTimeLike ? 'a date? Give it a time type and a pattern under source.timestamps' : undefined,
  };
}

/** A number is taken for a time only if both its name and its size say so. */
function guessEpoch(texts: readonly string[], name: string): Guess | undefined {
  if (!TIME_NAME.test(name.replace(/(?<=[a-z])(?=[A-Z])/g, '_').toLowerCase())) return undefined;
  const unit = EPOCH_UNITS.find(([, perSecond]) =>
    nearlyAll(texts, (text) => Number(text) >= FIRST_SECOND * perSecond && Number(text) < END_SECOND * perSecond),
  );
  if (!unit) return undefined;
  const [epochUnit, perSecond, digits] = unit;
  const type = timestampFor(Math.max(digits, Math.log10(perSecond) + largest(texts, placesOf)));
  return { type, time: { epochUnit }, note: `sent as epoch ${epochUnit}, to judge by its name and size` };
}

/** The roomiest usual type that loses no sampled digit. */
export function guessNumber(texts: readonly string[], name: string): Guess {
  const epoch = guessEpoch(texts, name);
  if (epoch) return epoch;
  if (texts.some((text) => /e/i.test(text))) return { type: { kind: 'DOUBLE' } };
  const scale = largest(texts, placesOf);
  const whole = largest(texts, (text) => text.replace(/^-|\..*/g, '').length);
  if (whole + scale > MAX_DIGITS && whole > DOUBLE_DIGITS)
    return { type: { kind: 'STRING' }, note: 'too many digits for a number type' };
  const isLong = (text: string): boolean => BigInt(text) >= -(2n ** 63n) && BigInt(text) < 2n ** 63n;
  if (scale === 0 && texts.every(isLong)) return { type: { kind: 'BIGINT' } };
  const digits = largest(texts, (text) => text.replace(/\D/g, '').replace(/^0+/, '').length);
  if (digits > DOUBLE_DIGITS && whole + scale <= MAX_DIGITS)
    return { type: { kind: 'DECIMAL', precision: MAX_DIGITS, scale } };
  return {
    type: { kind: 'DOUBLE' },
    note: scale <= 4 && whole <= 14 ? `for exact amounts use DECIMAL(18,${Math.max(2, scale)})` : undefined,
  };
}
