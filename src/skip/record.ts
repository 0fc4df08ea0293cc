import { mapLimited } from '../base/async.js';
import { SinkError } from '../base/errors.js';
import type { Ledger } from '../commit/ledger.js';
import type { SkipPlan } from './plan.js';

const SIDE_BY_SIDE = 16;

function outdated(cause: string, place: string): SinkError {
  return new SinkError('REFUSED', `nothing was recorded, since ${cause}`, {
    place,
    fix: 'Run `kafka-hdfs-sink skip FILE` again to see what is left to skip.',
  });
}

/** Appends exactly what the operator was shown, or throws REFUSED if that is no longer so. */
export async function recordSkip(ledger: Ledger, plan: SkipPlan, reason: string): Promise<void> {
  const { storage } = ledger.files;
  const { job, gaps, topics, lost } = plan;
  // The operator may have taken long, and someone may have put a file back.
  await mapLimited(lost, SIDE_BY_SIDE, async ({ path, length }) => {
    const found = await ledger.reader.retry('look at a file', () => storage.stat(path));
    if (found?.length === length) throw outdated(`${path} is back`, storage.uri);
  });
  const staged = lost.map((file) => file.staged);
  const { refusal } = await ledger.append({ kind: 'skip', job, reason, gaps, topics, lost: staged });
  if (refusal) throw outdated(`the table has changed: ${refusal.message}`, storage.uri);
}
