import { messageOf } from '../../base/errors.js';
import { MILLIS_PER_DAY } from '../../base/time/calendar.js';
import { compilePattern, type DatePattern } from '../../base/time/pattern.js';
import { parseTimestamp } from '../../base/time/wall-text.js';
import { findZone, UTC, type Zone } from '../../base/time/zone.js';
import type { TimeValue, Value } from '../../base/value.js';
import { parseLeadingDate } from '../cast-text.js';
import { toWall, truncated, withGrain } from '../cast-time.js';
import {
  type Compiled,
  constant,
  derive,
  EvaluationError,
  isConstant,
  numberReader,
  quoted,
  strict,
} from '../compiled.js';
import {
  BIGINT,
  DATE,
  DOUBLE,
  INT,
  isInteger,
  isNumeric,
  isTemporal,
  STRING,
  TIMESTAMP,
  TIMESTAMP_LTZ,
} from '../types.js';
import { type Call, type Definition, type Definitions, plain } from './call.js';
import { clockTime } from './context.js';
import { inRange } from './time-shift.js';

const DEFAULT_PATTERN = 'yyyy-MM-dd HH:mm:ss';
const SECONDS = compilePattern(DEFAULT_PATTERN, { simple: true });
/** 0000-01-01 to the end of 9999: what TO_TIMESTAMP_LTZ takes. */
const EPOCH_RANGE = [-62_167_219_200_000, 253_402_300_799_999];
/** What Flink's UNIX_TIMESTAMP gives for text that it cannot parse. */
const UNPARSED = -(2n ** 63n);

/** Flink uses SimpleDateFormat for epoch seconds, TO_DATE and DATE_FORMAT of text, and java.time for the rest. */
function patternArgument(call: Call, simple: boolean): [Compiled, (text: string) => DatePattern] {
  const arg = call.args.length > 1 ? call.arg(1, STRING) : constant(STRING, DEFAULT_PATTERN);
  const prepare = (text: string): DatePattern => {
    try {
      return compilePattern(text, { simple });
    } catch (error) {
      throw new EvaluationError(messageOf(error), { cause: error });
    }
  };
  return [arg, call.prepared(arg, prepare)];
}

function formatted(call: Call, time: Compiled, simple: boolean): Compiled {
  const [text, patternOf] = patternArgument(call, simple);
  const zone = time.type.kind === 'TIMESTAMP_LTZ' ? call.zone : UTC;
  const wallOf = toWall(time.type, zone);
  let last: { pattern?: DatePattern; step: number; text: string } = { step: 0, text: '' };
  const result = strict(STRING, [time, text], (value: Value, own: string) => {
    const pattern = patternOf(own);
    const { millis, nanos } = wallOf(value);
    if (pattern.hasOffset || pattern.resolution === 0) {
      return pattern.format(millis, nanos, zone === UTC ? 0 : zone.offsetAt((value as TimeValue).millis));
    }
    const step = Math.floor(millis / pattern.resolution);
    if (step !== last.step || pattern !== last.pattern) last = { pattern, step, text: pattern.format(millis) };
    return last.text;
  });
  const fixed = isConstant(text) ? text.evaluate(0) : null;
  if (fixed === null || patternOf(fixed as string).hasOffset) return result;
  return withGrain(result, time, zone, patternOf(fixed as string).resolution);
}

/** A number of epoch seconds or milliseconds as an instant. `fit` gives NaN for one that stands for null. */
function instantOf(call: Call, millisPerUnit: number, fit: (millis: number) => number): Compiled {
  const number = call.checked(0, isNumeric, 'a number');
  const read = numberReader(isInteger(number.type) ? number : call.convert(number, DOUBLE));
  const quick = (row: number): number => {
    const value = read(row);
    return Number.isNaN(value) ? value : fit(Math.trunc(value * millisPerUnit));
  };
  const instant = derive(TIMESTAMP_LTZ, [number], (row) => {
    const millis = quick(row);
    return Number.isNaN(millis) ? null : { millis, nanos: 0 };
  });
  return { ...instant, quick };
}

function zoneOf(id: string): Zone {
  const zone = findZone(id);
  if (!zone) throw new EvaluationError(`${quoted(id)} is not a time zone`);
  return zone;
}

/** Text that does not match the pattern is tried as a plain timestamp, and is otherwise null. */
function parsedTimestamp(call: Call): Compiled {
  const text = call.arg(0, STRING);
  const cut = (time: TimeValue | undefined): Value => (time ? truncated(time, 3) : null);
  if (call.args.length === 1) return strict(TIMESTAMP, [text], (own: string) => cut(parseTimestamp(own, 'smart')));
  const [pattern, patternOf] = patternArgument(call, false);
  const parse = (own: string, format: string): Value =>
    cut(patternOf(format).parse(own, 'smart') ?? parseTimestamp(own.trim(), 'lenient'));
  return strict(TIMESTAMP, [text, pattern], parse);
}

const toTimestampLtz: Definition = (call) => {
  if (call.args[0]?.type.kind === 'STRING') {
    call.expectCount(1, 3);
    const id = call.args.length > 2 ? call.arg(2, STRING) : constant(STRING, 'UTC');
    const zones = call.prepared(id, zoneOf);
    const inZone = ({ millis }: TimeValue, own: string): Value => ({ millis: zones(own).toInstant(millis), nanos: 0 });
    return strict(TIMESTAMP_LTZ, [parsedTimestamp(call), id], inZone);
  }
  call.expectCount(1, 2);
  const precision = call.args.length > 1 ? call.fixed(1, INT) : 3;
  if (precision !== 0 && precision !== 3) {
    throw call.refuse(
      `${call.name} has no precision ${precision}`,
      'Use 0 for epoch seconds or 3 for milliseconds.',
      1,
    );
  }
  const fit = (millis: number): number => (millis >= EPOCH_RANGE[0] && millis <= EPOCH_RANGE[1] ? millis : Number.NaN);
  return instantOf(call, precision === 0 ? 1000 : 1, fit);
};

const unixTimestamp: Definition = (call) => {
  call.expectCount(0, 2);
  const seconds = (millis: number): bigint => BigInt(Math.trunc(millis / 1000));
  if (call.args.length === 0) return strict(BIGINT, [clockTime(call)], (now: TimeValue) => seconds(now.millis));
  const [pattern, patternOf] = patternArgument(call, true);
  return strict(BIGINT, [call.arg(0, STRING), pattern], (text: string, format: string) => {
    const time = patternOf(format).parse(text, 'lenient');
    if (!time) return UNPARSED;
    return seconds(time.offset === undefined ? call.zone.toLaterInstant(time.millis) : time.millis - time.offset);
  });
};

const toDate: Definition = (call) => {
  call.expectCount(1, 2);
  if (call.args.length === 1) return plain([STRING], DATE, (text: string) => parseLeadingDate(text) ?? null)(call);
  const [pattern, patternOf] = patternArgument(call, true);
  return strict(DATE, [call.arg(0, STRING), pattern], (text: string, format: string) => {
    const time = patternOf(format).parse(text, 'lenient');
    if (!time) throw new EvaluationError(`${quoted(text)} does not match the date pattern ${quoted(format)}`);
    return Math.floor((time.millis - (time.offset ?? 0)) / MILLIS_PER_DAY);
  });
};

const convertZone: Definition = (call) => {
  call.expectCount(3);
  const args = [0, 1, 2].map((index) => call.arg(index, STRING));
  const [source, target] = [call.prepared(args[1], zoneOf), call.prepared(args[2], zoneOf)];
  return strict(STRING, args, (text: string, from: string, to: string) => {
    const time = SECONDS.parse(text, 'lenient');
    return time ? SECONDS.format(target(to).toWall(source(from).toLaterInstant(time.millis))) : null;
  });
};

export const timeTextFunctions: Definitions = {
  DATE_FORMAT: (call) => {
    call.expectCount(2);
    if (call.args[0].type.kind === 'STRING') {
      const time = strict(TIMESTAMP, [call.args[0]], (text: string) => SECONDS.parse(text, 'lenient') ?? null);
      return formatted(call, time, true);
    }
    if (isNumeric(call.args[0].type)) {
      const fix = 'For epoch milliseconds write TO_TIMESTAMP_LTZ(n, 3); for seconds, (n, 0).';
      throw call.refuse('DATE_FORMAT needs a time here, not a number', fix, 0);
    }
    return formatted(call, call.checked(0, isTemporal, 'a time'), false);
  },
  FROM_UNIXTIME: (call) => {
    call.expectCount(1, 2);
    return formatted(
      call,
      instantOf(call, 1000, (millis) => inRange(Math.trunc(millis / 1000) * 1000)),
      true,
    );
  },
  TO_TIMESTAMP: (call) => {
    call.expectCount(1, 2);
    return parsedTimestamp(call);
  },
  TO_TIMESTAMP_LTZ: toTimestampLtz,
  UNIX_TIMESTAMP: unixTimestamp,
  TO_DATE: toDate,
  CONVERT_TZ: convertZone,
};
