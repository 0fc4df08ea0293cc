import { createRetry } from '../../src/base/retry.js';
import { silentLogger } from '../../src/base/runtime.js';
import { Attempts } from '../../src/commit/attempts.js';
import { encodeSnapshot } from '../../src/commit/core/encoding.js';
import { EMPTY_TALLY } from '../../src/commit/core/state.js';
import { LedgerFiles } from '../../src/commit/ledger-files.js';
import { LedgerReader } from '../../src/commit/ledger-reader.js';
import { noMirror } from '../../src/commit/mirror.js';
import { openOrCreateLedger } from '../../src/commit/open-ledger.js';
import { sweep } from '../../src/commit/sweep.js';
import { systemRuntime } from '../../src/observe/system-runtime.js';
import type { Storage } from '../../src/storage/storage.js';
import { SimProcess } from './process.js';
import { FileSystem, simStorage } from './storage.js';
import { SeededSurroundings } from './surroundings.js';

const CONNECTOR = 'events';
const ENTRIES_PER_BUCKET = 100;

/** A ledger of this many entries, written by the real code in memory: checkpoints with a file each, and seals. */
export async function growLedger(entries: number): Promise<FileSystem> {
  const around = new SeededSurroundings(1);
  const owner = new SimProcess(around, 'writer');
  const { runtime } = owner;
  const stored = new FileSystem(() => 0);
  const files = new LedgerFiles(simStorage(owner, stored), CONNECTOR, runtime);
  const stage = (attempt: string) => {
    const staged = `.data/${attempt}/${runtime.uniqueId()}`;
    stored.create(staged, Buffer.alloc(0));
    return staged;
  };
  const write = async () => {
    const retry = createRetry(runtime, () => false);
    const ledger = await openOrCreateLedger(files, { mirror: noMirror, retry, runtime, beforeCreate: async () => {} });
    const attempts = new Attempts(ledger, runtime, 0, 'writer');
    const begin = async (spec) => (await attempts.begin({ lease: 1, buckets: [], ...spec })).attempt;
    const attempt = await begin({ role: 'task', topics: [{ name: 'events', id: 'id', offsets: [0] }] });
    for (let from = 0; ledger.state.number < entries; from++) {
      const bucket = `hour=${Math.floor(from / ENTRIES_PER_BUCKET)}`;
      const range = { stream: 'events/0/id', from, to: from + 1 };
      const file = { staged: stage(attempt), length: 0, crc: 0, bucket, name: `part-${from}`, layout: '', rows: 1 };
      const written = { files: [{ ...file, spans: [{ ...range, records: 1, digest: 0 }] }], pieces: [], rejects: [] };
      const ranges = [{ ...range, ...EMPTY_TALLY, landed: 1, rows: 1 }];
      await ledger.append({ kind: 'checkpoint', attempt, ranges, ...written, opens: true, lateRows: 0 });
      if ((from + 1) % ENTRIES_PER_BUCKET > 0 || ledger.state.number + 2 > entries) continue;
      const sealer = await begin({ role: 'upkeep', buckets: [bucket] });
      const sealed = [{ bucket, staged: stage(sealer), replaces: false, revision: 1, covers: { rows: 0, files: 0 } }];
      await ledger.append({ kind: 'seal', attempt: sealer, marker: '_SUCCESS', sealed, failures: [] });
    }
    await sweep(ledger, { grace: 0, keepRetired: 0 }, around.clock.now);
  };
  await around.clock.drive(write());
  return stored;
}

export interface Recovery {
  readonly entries: number;
  readonly calls: number;
  readonly bytesRead: number;
  readonly stateBytes: number;
  readonly ms: number;
}

/** Opens that ledger as a replica does when Redis is empty. */
export async function recover(storage: Storage): Promise<Recovery> {
  let [calls, bytesRead] = [0, 0];
  const counted = {
    uri: storage.uri,
    stat: (path) => ++calls && storage.stat(path),
    list: (path) => ++calls && storage.list(path),
    async read(path) {
      calls++;
      const bytes = await storage.read(path);
      bytesRead += bytes?.length ?? 0;
      return bytes;
    },
  } as Storage;
  const runtime = systemRuntime(silentLogger);
  const start = performance.now();
  const reader = await LedgerReader.open(
    new LedgerFiles(counted, CONNECTOR, runtime),
    noMirror,
    createRetry(runtime, () => false),
  );
  const ms = Math.round(performance.now() - start);
  const { state, snapshot } = (reader as LedgerReader).head;
  return { entries: state.number, calls, bytesRead, stateBytes: encodeSnapshot({ ...snapshot, state }, []).length, ms };
}

export function recoverInMemory(stored: FileSystem): Promise<Recovery> {
  const around = new SeededSurroundings(1);
  return around.clock.drive(recover(simStorage(new SimProcess(around, 'reader'), stored)));
}
