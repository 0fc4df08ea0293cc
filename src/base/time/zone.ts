import { SinkError } from '../errors.js';
import { MILLIS_PER_DAY } from './calendar.js';

/** Offsets are cached by windows of 3.1 days. No zone has changed its offset twice within that. */
const WINDOW = 2 ** 28;
/** Enough windows for 70 years without a collision. */
const SLOTS = 8192;
const LAST_DATE = 8.6e15;

/** A time zone. Instants are epoch milliseconds; a wall time is counted as if it were UTC. */
export abstract class Zone {
  constructor(readonly id: string) {}

  /** What the zone's clocks are ahead of UTC at that instant, in milliseconds. */
  abstract offsetAt(instant: number): number;

  toWall(instant: number): number {
    return instant + this.offsetAt(instant);
  }

  /** As java.time: a repeated wall time is its first instant, and a skipped one moves on by the length of the gap. */
  toInstant(wall: number): number {
    const before = this.offsetAt(wall - MILLIS_PER_DAY);
    if (this.offsetAt(wall - before) === before) return wall - before;
    const after = this.offsetAt(wall + MILLIS_PER_DAY);
    return wall - (this.offsetAt(wall - after) === after ? after : before);
  }

  /** As java.util.Calendar: like `toInstant`, but a repeated wall time is its second instant. */
  toLaterInstant(wall: number): number {
    const after = this.offsetAt(wall + MILLIS_PER_DAY);
    return wall - (this.offsetAt(wall - after) === after ? after : this.offsetAt(wall - MILLIS_PER_DAY));
  }

  /** The first instant from which the clocks never again show a time before `wall`. */
  passedAt(wall: number): number {
    const last = this.toLaterInstant(wall - 1);
    const gap = this.toWall(last) - (wall - 1);
    return gap === 0 ? last + 1 : firstChange((instant) => this.offsetAt(instant), last - gap, last, 1);
  }
}

/** The first multiple of `step` after `low` where the offset is no longer that of `low`. */
function firstChange(offsetAt: (instant: number) => number, low: number, high: number, step: number): number {
  const offset = offsetAt(low);
  let from = Math.floor(low / step);
  let to = Math.ceil(high / step);
  while (to - from > 1) {
    const middle = Math.floor((from + to) / 2);
    if (offsetAt(middle * step) === offset) from = middle;
    else to = middle;
  }
  return to * step;
}

class FixedZone extends Zone {
  constructor(
    id: string,
    private readonly offset: number,
  ) {
    super(id);
  }

  offsetAt(): number {
    return this.offset;
  }
}

class RegionZone extends Zone {
  /** For each slot: its window's number, the offset at its start, the instant of the change, the offset after it. */
  private readonly windows = new Float64Array(4 * SLOTS).fill(Number.NaN);
  private readonly formatter: Intl.DateTimeFormat;

  constructor(id: string) {
    super(id);
    this.formatter = new Intl.DateTimeFormat('en-US', { timeZone: id, timeZoneName: 'longOffset', hour: 'numeric' });
  }

  offsetAt(instant: number): number {
    const { windows } = this;
    const window = Math.floor(instant / WINDOW);
    const at = 4 * (window & (SLOTS - 1));
    if (windows[at] !== window) this.load(window, at);
    return instant < windows[at + 2] ? windows[at + 1] : windows[at + 3];
  }

  private load(window: number, at: number): void {
    const start = window * WINDOW;
    const before = this.lookUp(start);
    const after = this.lookUp(start + WINDOW);
    const change = before === after ? start : firstChange((time) => this.lookUp(time), start, start + WINDOW, 1000);
    this.windows.set([window, before, change, after], at);
  }

  private lookUp(instant: number): number {
    const text = this.formatter.format(Math.max(-LAST_DATE, Math.min(LAST_DATE, instant)));
    return parseOffset(text.slice(text.indexOf('GMT') + 3)) ?? 0;
  }
}

/** `+08`, `-8`, `+0530`, `+05:30` or `+05:30:15`, as milliseconds. */
export function parseOffset(text: string): number | undefined {
  const match = /^([-+−])(\d\d?)(?::?([0-5]\d)(?::?([0-5]\d))?)?$/.exec(text);
  if (!match) return undefined;
  const seconds = Number(match[2]) * 3600 + Number(match[3] ?? 0) * 60 + Number(match[4] ?? 0);
  if (seconds > 18 * 3600) return undefined;
  return match[1] === '+' ? seconds * 1000 : 0 - seconds * 1000;
}

export const UTC: Zone = new FixedZone('UTC', 0);

/** Three letters are ambiguous (CST is Chicago to Java and China to many users), except these names of IANA's. */
const SHORT_NAMES = /^(CET|EET|MET|WET|EST|MST|HST|PRC|ROC|ROK|UCT)$/;
const MAX_CACHED_ZONES = 64;
const regions = new Map<string, Zone>();

/** An IANA name as `Asia/Tokyo`, or an offset as `GMT-08:00`, `UTC+8` or `+05:30`. */
export function findZone(id: string): Zone | undefined {
  if (/^(UTC?|GMT|Z|Etc\/UTC)$/i.test(id)) return UTC;
  const offset = parseOffset(id.replace(/^(UTC?|GMT)/, ''));
  if (offset !== undefined) return new FixedZone(id, offset);
  if (id.length === 3 && !SHORT_NAMES.test(id)) return undefined;
  try {
    const zone = regions.get(id) ?? new RegionZone(id);
    if (regions.size >= MAX_CACHED_ZONES) regions.clear();
    regions.set(id, zone);
    return zone;
  } catch (error) {
    if (error instanceof RangeError) return undefined;
    throw error;
  }
}

/** The zone that the setting at the dotted key `place` names. */
export function requireZone(id: string, place: string): Zone {
  const zone = findZone(id);
  if (zone) return zone;
  throw new SinkError('CONFIG_INVALID', `"${id}" is not a time zone`, {
    place,
    fix: 'Use UTC, an IANA name such as Asia/Shanghai, or an offset such as GMT-08:00.',
  });
}
