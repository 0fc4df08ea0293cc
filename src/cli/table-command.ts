import { SinkError } from '../base/errors.js';
import { nearest } from '../base/nearest.js';
import { MILLIS_PER_DAY } from '../base/time/calendar.js';
import { parseDate, parseTime } from '../base/time/wall-text.js';
import { parseOffset, type Zone } from '../base/time/zone.js';
import { parseDuration } from '../config/scalars.js';
import type { Connector } from '../config/schema/connector.js';
import { isInFolder, type Selection } from '../replay/selection.js';
import { createBucketTimes } from '../route/create.js';
import { formatFolder, splitFolder, unescapePathName } from '../route/partition-path.js';
import { partitionZone } from '../route/partition-time.js';
import type { BucketTimes } from '../route/router.js';
import { usageError } from './arguments.js';
import type { Flags, Invocation } from './command.js';
import { JOB_FLAGS, type LoadedConnector, loadConnectors } from './job-file.js';

/** The flags that `replay` and `drop` share. */
export const TABLE_FLAGS: Flags = {
  partition: {
    value: 'FOLDER',
    repeatable: true,
    help: 'A partition, as dt=2024-05-20/hour=03. A prefix takes all below it, and / the whole table. Repeatable.',
  },
  'dry-run': { help: 'Print the plan and change nothing.' },
  connector: { value: 'NAME', help: 'Which connector, if the file has several.' },
  ...JOB_FLAGS,
};

export async function chooseConnector(invocation: Invocation): Promise<LoadedConnector> {
  const loaded = await loadConnectors(invocation);
  const name = invocation.text('connector');
  const chosen = loaded.filter(({ connector }) => connector.name === (name ?? connector.name));
  if (chosen.length === 1) return chosen[0];
  throw usageError(
    name === undefined ? 'the file has several connectors' : `the file has no connector "${name}"`,
    `Add --connector with one of ${loaded.map(({ connector }) => connector.name).join(', ')}.`,
  );
}

/** A date, a date and time, or either with an offset. Without one it is in `zone`. `30d` is that long before `now`. */
export function parseMoment(text: string, zone: Zone, now: number): number | undefined {
  const age = /[a-z]$/.test(text) ? parseDuration(text) : undefined;
  if (age !== undefined) return now - age;
  const match = /^(\d{4}-\d\d?-\d\d?)(?:[T ]([\d:.]+)\s*(Z|[-+][\d:]+)?)?$/.exec(text.trim());
  const days = match ? parseDate(match[1]) : undefined;
  const wall = days === undefined ? undefined : parseTime(match?.[2] ?? '0', days * MILLIS_PER_DAY)?.millis;
  if (wall === undefined || match?.[3] === undefined) return wall === undefined ? undefined : zone.toInstant(wall);
  const offset = match[3] === 'Z' ? 0 : parseOffset(match[3]);
  return offset === undefined ? undefined : wall - offset;
}

/** Takes a folder as it is stored or as its values read, so `a=x:y` finds `a=x%3Ay`. */
function storedFolder(typed: string): string {
  const folders = typed.split('/').filter((folder) => folder !== '');
  return folders
    .map(splitFolder)
    .map(({ key, value }) => formatFolder({ key: unescapePathName(key), value: unescapePathName(value) }))
    .join('/');
}

export interface Chosen {
  readonly selection: Selection;
  readonly times?: BucketTimes;
}

/** `flags` names the command's flags for the two ends of the time range. */
export async function readSelection(
  invocation: Invocation,
  connector: Connector,
  flags: { from?: string; to: string },
): Promise<Chosen> {
  const timeOf = (flag: string | undefined): number | undefined => {
    const text = flag === undefined ? undefined : invocation.text(flag);
    const time = text === undefined ? undefined : parseMoment(text, partitionZone(connector), Date.now());
    if (text === undefined || time !== undefined) return time;
    throw usageError(
      `--${flag} cannot be "${text}"`,
      "Write 2024-05-20, '2024-05-20 03:00', 2024-05-20T03:00+02:00, or an age such as 30d.",
    );
  };
  const [from, to] = [timeOf(flags.from), timeOf(flags.to)];
  if (from !== undefined && to !== undefined && from >= to)
    throw usageError(
      `--${flags.from} is not before --${flags.to}`,
      `--${flags.to} is the first time that is left out.`,
    );
  if (invocation.list('partition').includes(''))
    throw usageError('--partition is empty', 'Name a folder, or write / for the whole table.');
  const selection = { folders: invocation.list('partition').map(storedFolder), from, to };
  return { selection, times: from === undefined && to === undefined ? undefined : await createBucketTimes(connector) };
}

/** A folder that selects nothing is a slip, and so is a time in a table whose folders have none. */
export function refuseSlips({ selection, times }: Chosen, known: readonly string[]): void {
  const unknown = selection.folders.find((folder) => !known.some((bucket) => isInFolder(bucket, folder)));
  if (unknown !== undefined) {
    const example = nearest(unknown, known) ?? known.at(-1);
    throw new SinkError('REFUSED', `the ledger knows no rows in ${unknown || 'this table'}`, {
      fix: example === undefined ? 'Run the job first.' : `Name a partition as its folder reads, such as ${example}.`,
    });
  }
  if (times && known.length > 0 && known.every((bucket) => times.startOf(bucket) === undefined)) {
    throw new SinkError('REFUSED', `no time can be read from this table's partitions, such as ${known[0]}`, {
      fix: 'Set sink.partitionCommit.timestampPattern, or name partitions with --partition.',
    });
  }
}
