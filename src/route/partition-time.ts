import { messageOf } from '../base/errors.js';
import { loadPlugin } from '../base/plugin.js';
import { MILLIS_PER_DAY } from '../base/time/calendar.js';
import { compilePattern, type DatePattern } from '../base/time/pattern.js';
import { parseDate, parseTime } from '../base/time/wall-text.js';
import { requireZone, type Zone } from '../base/time/zone.js';
import type { Connector } from '../config/schema/connector.js';
import { EvaluationError, quoted } from '../sql/compiled.js';
import { suggest } from '../sql/suggest.js';
import { wallZone } from './event-time.js';
import { defaultFolder, freeFolders } from './folder-names.js';
import { type PartitionValue, parsePartitionPath, unescapePathName } from './partition-path.js';
import { folderPattern } from './pattern-bucketer.js';
import type { TimeExtractorFunction } from './plugins.js';
import { invalid } from './settings.js';

const SECTION = 'sink.partitionCommit';

export interface PartitionStart {
  readonly wall: number;
  readonly instant: number;
}

/** Undefined for a bucket that rightly has no time. Throws EvaluationError for one whose time cannot be read. */
export type StartReader = (bucket: string) => PartitionStart | undefined;

export function partitionZone(connector: Connector): Zone {
  const id = connector.sink.partitionCommit?.timeZone;
  return id === undefined ? wallZone(connector) : requireZone(id, `${SECTION}.timeZone`);
}

/** `2024-5-20`, alone or with as much of a time as `3`, `03:00` or `03:00:00.5` gives. */
function parsePlain(text: string): { millis: number; offset?: number } | undefined {
  const match = /^(\d{4}-\d+-\d+)(?:[ T](.+))?$/.exec(text);
  const days = match ? parseDate(match[1]) : undefined;
  return days === undefined ? undefined : parseTime(match?.[2] ?? '0', days * MILLIS_PER_DAY);
}

function startOfText(text: string, pattern: DatePattern | undefined, zone: Zone): PartitionStart {
  const time = pattern ? pattern.parse(text) : parsePlain(text);
  if (!time) {
    const expected = pattern ? 'does not match the date pattern' : 'is not like 2024-05-20 or 2024-05-20 03:00:00';
    throw new EvaluationError(`the partition's time ${quoted(text)} ${expected}`);
  }
  if (time.offset === undefined) return { wall: time.millis, instant: zone.toInstant(time.millis) };
  return startOfInstant(time.millis - time.offset, zone);
}

function startOfInstant(instant: number, zone: Zone): PartitionStart {
  return { wall: zone.toWall(instant), instant };
}

/** The keys that folders have, or undefined if only a module knows. */
function folderKeys(connector: Connector): string[] | undefined {
  const { bucketer, partitionBy = {} } = connector.sink;
  if (!bucketer) return Object.keys(partitionBy);
  if (bucketer.module) return undefined;
  return freeFolders(folderPattern(connector).format(0)).flatMap(({ key }) => key || []);
}

/** Puts each value for its `$key`. The longest key wins, so `$dt` is never `$d` and a `t`. Undefined if one is null. */
function fill(
  template: string,
  values: readonly PartitionValue[],
  isNull: (folder: PartitionValue) => boolean,
): string | undefined {
  const longestFirst = values.filter(({ key }) => key !== '').sort((a, b) => b.key.length - a.key.length);
  const [start, ...pieces] = template.split('$');
  let text = start;
  for (const piece of pieces) {
    const folder = longestFirst.find(({ key }) => piece.toLowerCase().startsWith(key.toLowerCase()));
    if (folder && isNull(folder)) return undefined;
    text += folder ? folder.value + piece.slice(folder.key.length) : `$${piece}`;
  }
  return text;
}

function checkTemplate(template: string, keys: readonly string[]): void {
  const place = `${SECTION}.timestampPattern`;
  const pieces = template.split('$').slice(1);
  if (pieces.length === 0) throw invalid(place, 'it names no partition', 'Write each as $name, as in $dt $hour:00:00.');
  const unknown = pieces.find((piece) => !keys.some((key) => piece.toLowerCase().startsWith(key.toLowerCase())));
  if (unknown === undefined) return;
  const name = /^\w*/.exec(unknown)?.[0] ?? '';
  throw invalid(place, `there is no partition ${quoted(name)}`, suggest(name, keys));
}

function patternReader(connector: Connector, zone: Zone): StartReader {
  const { bucketer, defaultPartitionName, partitionCommit } = connector.sink;
  const { timestampPattern: template, timestampFormatter: formatter } = partitionCommit ?? {};
  const keys = folderKeys(connector);
  if (template !== undefined && keys) checkTemplate(template, keys);
  const isNull = ({ key, value }: PartitionValue): boolean => value === defaultFolder(key, defaultPartitionName).value;
  if (bucketer && !bucketer.module && template === undefined && formatter === undefined) {
    const pattern = folderPattern(connector);
    return (bucket) =>
      parsePartitionPath(bucket).some(isNull) ? undefined : startOfText(unescapePathName(bucket), pattern, zone);
  }
  const pattern =
    formatter === undefined ? undefined : compilePattern(formatter, { place: `${SECTION}.timestampFormatter` });
  return (bucket) => {
    const values = parsePartitionPath(bucket);
    if (values.length === 0 || (values[0].key === '' && isNull(values[0]))) return undefined;
    const first = isNull(values[0]) ? undefined : values[0].value;
    const text = template === undefined ? first : fill(template, values, isNull);
    return text === undefined ? undefined : startOfText(text, pattern, zone);
  };
}

async function moduleReader(path: string, zone: Zone): Promise<StartReader> {
  const place = `${SECTION}.timeExtractor`;
  const plugin = await loadPlugin<{ extract: TimeExtractorFunction }>(path, { place, functions: ['extract'] });
  return (bucket) => {
    const folders = parsePartitionPath(bucket);
    try {
      const time = plugin.extract({ keys: folders.map(({ key }) => key), values: folders.map(({ value }) => value) });
      if (time === null) return undefined;
      if (typeof time === 'string') return startOfText(time, undefined, zone);
      const instant = typeof time === 'number' || time instanceof Date ? new Date(time).getTime() : Number.NaN;
      if (Number.isNaN(instant)) throw new Error(`it gave ${time} for ${quoted(bucket)}, which is not a time or null`);
      return startOfInstant(instant, zone);
    } catch (error) {
      throw new EvaluationError(`${place}: ${messageOf(error)}`);
    }
  };
}

export async function openStartReader(connector: Connector): Promise<StartReader> {
  const path = connector.sink.partitionCommit?.timeExtractor;
  const zone = partitionZone(connector);
  return path === undefined ? patternReader(connector, zone) : moduleReader(path, zone);
}
