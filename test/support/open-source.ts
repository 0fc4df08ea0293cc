import { z } from 'zod';
import { type Logger, silentLogger } from '../../src/base/runtime.js';
import type { Connector } from '../../src/config/schema/connector.js';
import { sourceKeys } from '../../src/config/schema/source.js';
import { systemRuntime } from '../../src/observe/system-runtime.js';
import { openSource } from '../../src/source/open.js';
import type { Source } from '../../src/source/source.js';

const sourceSchema = z.strictObject(sourceKeys);

export type SourceInput = z.input<typeof sourceSchema>;

/** A source from the keys of `source`, as a user writes them. */
export async function openTestSource(input: SourceInput, name = 'test', log: Logger = silentLogger): Promise<Source> {
  return openSource({ name, source: sourceSchema.parse(input) } as Connector, systemRuntime(log));
}

/** Opens a source for the length of `work`. */
export async function withSource<T>(input: SourceInput, work: (source: Source) => Promise<T>): Promise<T> {
  const source = await openTestSource(input);
  return work(source).finally(() => source.close());
}
