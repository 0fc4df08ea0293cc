import { hasCode, SinkError } from '../base/errors.js';
import type { Retry } from '../base/retry.js';
import type { Runtime } from '../base/runtime.js';
import { isHidden, joinPath, parentOf, REJECTS_ROOT } from '../commit/core/names.js';
import { storedFile } from '../commit/stored-file.js';
import type { Connector } from '../config/schema/connector.js';
import type { FileStatus } from '../storage/storage.js';
import { FileLines } from './file-lines.js';
import { TableLedgers } from './ledgers.js';
import type { Target } from './locate.js';
import { rejectLines } from './reject-lines.js';

export interface CatContext {
  readonly retry: Retry;
  readonly runtime: Runtime;
  readonly job: Connector | undefined;
  /** Told of a file in no known format, which is passed over. */
  onUnreadable(error: SinkError): void;
}

const inNumberOrder = new Intl.Collator('en', { numeric: true });

/** Folders by name, then files by age. A file's name does not say its turn, as each attempt counts from 0. */
function inReadingOrder(a: FileStatus, b: FileStatus): number {
  if (a.isFolder !== b.isFolder) return a.isFolder ? -1 : 1;
  return (a.isFolder ? 0 : a.modifiedAt - b.modifiedAt) || inNumberOrder.compare(a.name, b.name);
}

/** The files that a query would read. */
async function* filesOf(target: Target, retry: Retry): AsyncIterable<FileStatus & { path: string }> {
  const { storage, path, status } = target;
  if (!status.isFolder) return yield { ...status, path };
  const children = (await retry('list a folder', () => storage.list(path))) ?? [];
  for (const child of children.sort(inReadingOrder)) {
    if (!isHidden(child.name)) yield* filesOf({ ...target, path: joinPath(path, child.name), status: child }, retry);
  }
}

export function isInRejects({ isInTable, path }: Target): boolean {
  return isInTable && `${path}/`.startsWith(`${REJECTS_ROOT}/`);
}

/** The target's rows as JSON, some lines at a time. */
export async function* catRows(target: Target, context: CatContext): AsyncIterable<string[]> {
  const { storage, path, status } = target;
  const { retry, runtime } = context;
  const folder = status.isFolder ? path : parentOf(path);
  const ledgers = target.isInTable ? await TableLedgers.open(storage, folder, retry, runtime) : undefined;
  const held = status.isFolder ? ledgers?.heldRows : 0;
  if (held) runtime.log.info('Rows that are held for compaction are not shown, as no query sees them yet', { held });
  const lines = new FileLines(context.job);
  for await (const file of filesOf(target, retry)) {
    if (file.length === 0) continue;
    try {
      yield* lines.of(storedFile(storage, retry, file), parentOf(file.path), await ledgers?.find(file.path));
    } catch (error) {
      if (!hasCode(error, 'REFUSED')) throw error;
      context.onUnreadable(error);
    }
  }
}

/** The rejected records of a table, or of a folder or file among its rejects. */
export async function* catRejects(target: Target, { retry }: CatContext): AsyncIterable<string[]> {
  const { storage, path } = target;
  const isTable = target.isInTable && path === '';
  if (!isTable && !isInRejects(target) && (target.isInTable || target.status.isFolder)) {
    throw new SinkError('USAGE', "--rejects needs a table's own folder, since a reject has no partition", {
      place: joinPath(storage.uri, path),
      fix: target.isInTable ? `Name ${storage.uri}.` : 'Name the folder that `sink.path` does.',
    });
  }
  for await (const file of filesOf(isTable ? { ...target, path: REJECTS_ROOT } : target, retry)) {
    yield* rejectLines(storedFile(storage, retry, file));
  }
}
