import { SinkError } from '../base/errors.js';
import type { Request } from '../commit/core/replay-entry.js';
import { type Outcome, readOutcome } from '../replay/outcome.js';
import type { Visit } from './visit.js';

const POLL_MS = 250;

/**
 * Asks for a replay, or takes up the one with its id, and works at it beside any replicas until it ends. Then it sees
 * the partitions sealed. If the visit ends first, the replay stays in the ledger.
 */
export async function runReplay(
  { ledger, attempts, runtime, chores, signal }: Visit,
  request: Omit<Request, 'kind' | 'job'>,
  onProgress: (done: number, total: number) => void,
): Promise<Outcome> {
  const id = request.replay;
  const asked = await ledger.append({ kind: 'request', job: attempts.job, ...request });
  if (asked.refusal) throw new SinkError('JOB_SUPERSEDED', asked.refusal.message, { fix: 'Run the command again.' });
  const { requested = 0, offsets = 0 } = asked.state.replays.get(id) ?? {};
  while (!signal.aborted && (await ledger.reader.refresh()).replays.get(id)?.requested === requested) {
    onProgress(chores.replays.progressOf(id) ?? offsets, offsets);
    await runtime.sleep(POLL_MS, signal);
  }
  await chores.stopJobs();
  const outcome = await readOutcome(ledger.reader, id, requested);
  await chores.upkeep.finish({}, signal, outcome.rows.keys());
  return outcome;
}
