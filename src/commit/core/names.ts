import type { TopicPartition } from '../../base/records.js';
import type { Stream } from './entry.js';

export const STAGING_ROOT = '.data';
export const LEDGER_ROOT = '.ledger';
export const REJECTS_ROOT = '.rejects';

/** An attempt's id ends in `-k` and this many characters, which is how its files are recognised. */
const ATTEMPT_TAIL = 15;
const TAIL_PATTERN = `-k[a-z0-9]{${ATTEMPT_TAIL}}`;
const ATTEMPT_ID = new RegExp(`^(.+)${TAIL_PATTERN}$`);
const DATA_FILE = new RegExp(`-\\d+-\\d+-(.+)${TAIL_PATTERN}`);

export function joinPath(...parts: string[]): string {
  return parts.filter((part) => part !== '').join('/');
}

export function parentOf(path: string): string {
  return path.slice(0, Math.max(0, path.lastIndexOf('/')));
}

export function baseName(path: string): string {
  return path.slice(path.lastIndexOf('/') + 1);
}

/** Hive, Spark and Flink skip such names. */
export function isHidden(name: string): boolean {
  return name.startsWith('.') || (name.startsWith('_') && !name.includes('='));
}

export function streamOf({ topic, partition }: TopicPartition, topicId: string): Stream {
  return `${topic}/${partition}/${topicId}`;
}

export function parseStream(stream: Stream): TopicPartition & { readonly topicId: string } {
  const [topic, partition, ...id] = stream.split('/');
  return { topic, partition: Number(partition), topicId: id.join('/') };
}

export function attemptId(connector: string, unique: string): string {
  return `${connector}-k${unique.padStart(ATTEMPT_TAIL, '0').slice(-ATTEMPT_TAIL)}`;
}

export function connectorOfAttempt(attempt: string): string | undefined {
  return ATTEMPT_ID.exec(attempt)?.[1];
}

export function stagingFolder(attempt: string): string {
  return `${STAGING_ROOT}/${attempt}`;
}

export function attemptOfStaged(staged: string): string {
  return baseName(parentOf(staged));
}

export interface FileNaming {
  readonly prefix: string;
  readonly suffix: string;
  readonly task: number;
  readonly attempt: string;
}

export function dataFileName({ prefix, task, attempt, suffix }: FileNaming, count: number): string {
  return `${prefix}-${task}-${count}-${attempt}${suffix}`;
}

/** Whether some connector wrote this file. */
export function isDataFileName(name: string): boolean {
  return DATA_FILE.test(name);
}

export function isFileOf(connector: string, name: string): boolean {
  // A prefix or a connector's name may hold digits and dashes too, so the name is matched from its end.
  const match = DATA_FILE.exec(name);
  if (!match) return false;
  const stem = name.slice(0, match.index + match[0].length - ATTEMPT_TAIL - 2);
  return stem.endsWith(`-${connector}`) && /-\d+-\d+$/.test(stem.slice(0, -connector.length - 1));
}

export function rejectsFolder(connector: string): string {
  return `${REJECTS_ROOT}/${connector}`;
}

/** A folder for each day keeps a steady trickle of rejects under HDFS's limit on a folder's children. */
export function rejectFilePath(connector: string, now: number, unique: string): string {
  return `${rejectsFolder(connector)}/${new Date(now).toISOString().slice(0, 10)}/${unique}`;
}

const numbered = (number: number): string => String(number).padStart(12, '0');

/** The paths of one connector's ledger. */
export class LedgerPaths {
  readonly root: string;
  readonly uploads: string;
  readonly pages: string;
  readonly snapshots: string;

  constructor(connector: string) {
    this.root = `${LEDGER_ROOT}/${connector}`;
    this.uploads = `${this.root}/uploads`;
    this.pages = `${this.root}/pages`;
    this.snapshots = `${this.root}/snapshots`;
  }

  snapshot(index: number): string {
    return `${this.snapshots}/${numbered(index)}`;
  }

  page(name: string): string {
    return `${this.pages}/${name}`;
  }

  entry(page: string, number: number): string {
    return `${this.page(page)}/${numbered(number)}`;
  }
}

export function pageName(index: number, unique: string): string {
  return `${numbered(index)}-${unique}`;
}

export function indexOfPage(name: string): number {
  return Number.parseInt(name, 10);
}

/** Whether a name in a page is a data or reject file that was moved out, and not an entry or a marker. */
export function isRetiredFile(name: string): boolean {
  return name.includes('.file-');
}
