import { SinkError } from '../base/errors.js';
import type { Retry } from '../base/retry.js';
import type { Storage } from '../storage/storage.js';
import { joinPath, LEDGER_ROOT } from './core/names.js';
import { walkFolders } from './walk.js';

/** Folders that hold many tables or a user's files. */
const SHARED_FOLDER = /^(\/[^/]*|\/(user|home|Users)\/[^/]+|.*\/(warehouse|tablespace(\/[^/]+(\/hive)?)?|[^/]+\.db))$/;

/** What shows that a folder is the root of something else. */
const ROOT_MARKS: Readonly<Record<string, string>> = {
  [LEDGER_ROOT]: 'another table',
  _delta_log: 'a Delta table',
  '.hoodie': 'a Hudi table',
  '.Trash': "a user's home",
  '.git': 'a Git repository',
};

/** Overwrite clears every visible file below the table's folder, so that folder must be this table's alone. */
export async function refuseDangerousOverwrite(storage: Storage, retry: Retry): Promise<void> {
  const refusal = (what: string): SinkError =>
    new SinkError('REFUSED', `overwrite would clear ${what}`, {
      place: storage.uri,
      fix: "Set sink.path to the table's own folder, or set sink.writeMode to append.",
    });
  const path = storage.uri.replace(/^[a-z]+:(\/\/[^/]*)?/, '').replace(/\/+$/, '') || '/';
  if (SHARED_FOLDER.test(path)) throw refusal(`all of ${path}, which is no single table's folder`);
  for await (const { folder, children } of walkFolders(storage, retry)) {
    for (const { name } of children) {
      const isOurLedger = folder === '' && name === LEDGER_ROOT;
      if (Object.hasOwn(ROOT_MARKS, name) && !isOurLedger)
        throw refusal(`${ROOT_MARKS[name]}: it found ${joinPath(folder, name)}`);
    }
  }
}
