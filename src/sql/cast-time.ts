import { MILLIS_PER_DAY } from '../base/time/calendar.js';
import type { Zone } from '../base/time/zone.js';
import type { TimeValue, Value } from '../base/value.js';
import { type Compiled, type Grain, type NumberReader, numberReader, type Operation } from './compiled.js';
import type { Type } from './types.js';

export function floorTo(value: number, step: number): number {
  return Math.floor(value / step) * step;
}

export function truncated(time: TimeValue, precision: number): TimeValue {
  if (precision > 3) return { millis: time.millis, nanos: floorTo(time.nanos, 10 ** (9 - precision)) };
  return { millis: floorTo(time.millis, 10 ** (3 - precision)), nanos: 0 };
}

/** A DATE, TIME or timestamp as what the zone's clocks and calendars show. */
export function toWall(type: Type, zone: Zone): (value: Value) => TimeValue {
  if (type.kind === 'DATE') return (days) => ({ millis: (days as number) * MILLIS_PER_DAY, nanos: 0 });
  if (type.kind !== 'TIMESTAMP_LTZ') return (time) => time as TimeValue;
  return (time) => ({ millis: zone.toWall((time as TimeValue).millis), nanos: (time as TimeValue).nanos });
}

export function fromWall(type: Type, zone: Zone): (wall: TimeValue) => Value {
  if (!('precision' in type)) return ({ millis }) => Math.floor(millis / MILLIS_PER_DAY);
  const { kind, precision } = type;
  if (kind === 'TIMESTAMP') return (wall) => truncated(wall, precision);
  if (kind === 'TIMESTAMP_LTZ')
    return ({ millis, nanos }) => truncated({ millis: zone.toInstant(millis), nanos }, precision);
  return ({ millis, nanos }) => truncated({ millis: millis - floorTo(millis, MILLIS_PER_DAY), nanos }, precision);
}

export function timeConversion(from: Type, to: Type, zone: Zone): Operation | undefined {
  if (from.kind === to.kind && 'precision' in to) return (time: TimeValue) => truncated(time, to.precision);
  if ([from.kind, to.kind].sort().join() === 'DATE,TIME') return undefined;
  const [read, write] = [toWall(from, zone), fromWall(to, zone)];
  return (value: Value) => write(read(value));
}

export function wallReader(time: Compiled, zone: Zone): NumberReader {
  const read = numberReader(time);
  if (time.type.kind === 'DATE') return (row) => read(row) * MILLIS_PER_DAY;
  if (time.type.kind !== 'TIMESTAMP_LTZ') return read;
  return (row) => {
    const instant = read(row);
    return Number.isNaN(instant) ? instant : zone.toWall(instant);
  };
}

/** Notes that `result` is the same throughout each `resolution` ms of the wall time of `time`. */
export function withGrain(result: Compiled, time: Compiled, zone: Zone, resolution: number): Compiled {
  if (result.dependsOn === 'nothing' || result.grain || resolution < 1) return result;
  const grain: Grain = { time, wall: wallReader(time, zone), resolution };
  return { ...result, grain };
}
