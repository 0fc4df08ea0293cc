import assert from 'node:assert/strict';
import { z } from 'zod';
import { describeError, type ErrorCode, SinkError } from '../../src/base/errors.js';
import { type Logger, silentLogger } from '../../src/base/runtime.js';
import { storageKeys } from '../../src/config/schema/storage.js';
import { openStorage } from '../../src/storage/open.js';
import type { Storage } from '../../src/storage/storage.js';

const schema = z.strictObject(storageKeys);

/** Opens a storage from `sink` keys as a user writes them. */
export function openSink(keys: z.input<typeof schema>, log: Logger = silentLogger): Promise<Storage> {
  return openStorage(schema.parse(keys), { log });
}

/** For `assert.rejects`: the error has this code, and what a user sees of it matches. */
export function failure(code: ErrorCode, shown = /./): (error: unknown) => true {
  return (error) => {
    assert.ok(error instanceof SinkError, String(error));
    assert.equal(error.code, code, describeError(error));
    assert.match(describeError(error), shown);
    return true;
  };
}
