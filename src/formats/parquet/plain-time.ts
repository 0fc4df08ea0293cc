import type { TimeColumn } from '../../base/columns/index.js';
import { MILLIS_PER_DAY } from '../../base/time/calendar.js';
import type { Zone } from '../../base/time/zone.js';
import { PHYSICAL } from './metadata.js';
import type { Plain } from './plain.js';

export type TimeUnit = 'millis' | 'micros' | 'nanos';

const UNITS_PER_MILLI: Record<TimeUnit, number> = { millis: 1, micros: 1e3, nanos: 1e6 };
const NANOS_PER_MILLI = 1e6;
const JULIAN_DAY_OF_EPOCH = 2_440_588;
const WORD = 2 ** 32;

/** The milliseconds that are stored. Flink shifts by java.sql.Timestamp, which takes a repeated hour's second pass. */
export function shifted(millis: number, zone: Zone | undefined): number {
  return zone === undefined ? millis : zone.toLaterInstant(millis);
}

function setTime(column: TimeColumn, slot: number, millis: number, nanos: number, zone: Zone | undefined): void {
  column.millis[slot] = zone === undefined ? millis : zone.toWall(millis);
  column.nanos[slot] = nanos;
}

/** A time of day in milliseconds. */
export const INT32_TIME: Plain<TimeColumn> = {
  physical: PHYSICAL.int32,
  width: 4,
  write(view, at, { nulls, millis }, from, to) {
    for (let i = from; i < to; i++) {
      if (nulls[i] === 1) continue;
      view.setInt32(at, millis[i], true);
      at += 4;
    }
    return at;
  },
  read(input, column, slot) {
    setTime(column, slot, input.int32LE(), 0, undefined);
  },
};

/** A count of units. It can pass 2^53, so each of its words is scaled apart. */
export function int64Time(unit: TimeUnit, zone?: Zone): Plain<TimeColumn> {
  const perMilli = UNITS_PER_MILLI[unit];
  const nanosPerUnit = NANOS_PER_MILLI / perMilli;
  return {
    physical: PHYSICAL.int64,
    width: 8,
    write(view, at, { nulls, millis, nanos }, from, to) {
      for (let i = from; i < to; i++) {
        if (nulls[i] === 1) continue;
        const stored = shifted(millis[i], zone);
        const high = Math.floor(stored / WORD);
        const low = (stored - high * WORD) * perMilli + Math.floor(nanos[i] / nanosPerUnit);
        view.setInt32(at, low | 0, true);
        view.setInt32(at + 4, (high * perMilli + Math.floor(low / WORD)) | 0, true);
        at += 8;
      }
      return at;
    },
    read(input, column, slot) {
      const low = input.int32LE() >>> 0;
      const high = input.int32LE();
      const highMillis = Math.floor(high / perMilli);
      const rest = (high - highMillis * perMilli) * WORD + low;
      setTime(column, slot, highMillis * WORD + Math.floor(rest / perMilli), (rest % perMilli) * nanosPerUnit, zone);
    },
  };
}

/** Nanoseconds of the day, then the Julian day. Parquet gives it no order. */
export function int96Time(zone?: Zone): Plain<TimeColumn> {
  return {
    physical: PHYSICAL.int96,
    width: 12,
    write(view, at, { nulls, millis, nanos }, from, to) {
      for (let i = from; i < to; i++) {
        if (nulls[i] === 1) continue;
        const stored = shifted(millis[i], zone);
        const day = Math.floor(stored / MILLIS_PER_DAY);
        const nanosOfDay = (stored - day * MILLIS_PER_DAY) * NANOS_PER_MILLI + nanos[i];
        view.setInt32(at, nanosOfDay | 0, true);
        view.setInt32(at + 4, (nanosOfDay / WORD) | 0, true);
        view.setInt32(at + 8, day + JULIAN_DAY_OF_EPOCH, true);
        at += 12;
      }
      return at;
    },
    read(input, column, slot) {
      const nanosOfDay = (input.int32LE() >>> 0) + input.int32LE() * WORD;
      const midnight = (input.int32LE() - JULIAN_DAY_OF_EPOCH) * MILLIS_PER_DAY;
      const millisOfDay = Math.floor(nanosOfDay / NANOS_PER_MILLI);
      setTime(column, slot, midnight + millisOfDay, nanosOfDay - millisOfDay * NANOS_PER_MILLI, zone);
    },
  };
}
