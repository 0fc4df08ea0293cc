import { crc32c } from '@node-rs/crc32';
import { SinkError } from '../../base/errors.js';
import type { Entry } from './entry.js';
import type { Move } from './moves.js';
import type { State } from './state.js';

/** Raise it with any change that an older release could misread, and keep reading the older versions. */
export const LEDGER_VERSION = 1;

/** Opens a page: the state so far, and where the next entries go. */
export interface Snapshot {
  readonly index: number;
  readonly page: string;
  readonly previousPage?: string;
  /** How many entries the page takes. */
  readonly capacity: number;
  readonly state: State;
  /** Files of the last entry that are gone. Only a skip that names them may follow. */
  readonly lost?: readonly Move[];
}

/** A header line with the version and a checksum, then one line of JSON for each value. */
function seal(kind: string, lines: readonly string[]): string {
  const body = `${lines.join('\n')}\n`;
  return `${JSON.stringify({ kind, version: LEDGER_VERSION, crc: crc32c(body) })}\n${body}`;
}

function unseal(kind: string, text: string, place: string): string[] {
  const bodyStart = text.indexOf('\n') + 1;
  const header = parseHeader(text.slice(0, bodyStart));
  if (typeof header.version === 'number' && header.version > LEDGER_VERSION) {
    throw new SinkError(
      'LEDGER_TOO_NEW',
      `this ledger has format version ${header.version}; this release reads up to ${LEDGER_VERSION}`,
      {
        place,
        fix: 'Upgrade kafka-hdfs-sink to the release that wrote it.',
      },
    );
  }
  const body = text.slice(bodyStart);
  if (header.kind !== kind || header.crc !== crc32c(body)) {
    throw new SinkError('LEDGER_CORRUPT', `this ledger ${kind} is damaged`, {
      place,
      fix: 'Restore the file from a backup or an HDFS snapshot. Do not edit or delete ledger files.',
    });
  }
  return body.slice(0, -1).split('\n');
}

function parseHeader(line: string): { kind?: unknown; version?: unknown; crc?: unknown } {
  try {
    return JSON.parse(line) ?? {};
  } catch {
    return {};
  }
}

export function encodeEntry(entry: Entry): string {
  return seal('entry', [JSON.stringify(entry)]);
}

export function decodeEntry(text: string, place: string): Entry {
  return JSON.parse(unseal('entry', text, place)[0]);
}

/** Maps are stored as lists of pairs, because their keys are users' text and may be `__proto__`. */
const MAPS = ['topics', 'streams', 'attempts', 'buckets', 'replays', 'layouts'] as const;

/** `pack` is the entries of the page before, which outlive that page here. */
export function encodeSnapshot(snapshot: Snapshot, pack: readonly Entry[]): string {
  const state = { ...snapshot.state, ...Object.fromEntries(MAPS.map((key) => [key, [...snapshot.state[key]]])) };
  return seal(
    'snapshot',
    [{ ...snapshot, state }, ...pack].map((value) => JSON.stringify(value)),
  );
}

export function decodeSnapshot(text: string, place: string): { snapshot: Snapshot; pack: () => Entry[] } {
  const [first, ...pack] = unseal('snapshot', text, place);
  const stored = JSON.parse(first);
  const state = { ...stored.state, ...Object.fromEntries(MAPS.map((key) => [key, new Map(stored.state[key])])) };
  return { snapshot: { ...stored, state }, pack: () => pack.map((line) => JSON.parse(line)) };
}
