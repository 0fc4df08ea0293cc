import { createHash } from 'node:crypto';
import { readFile } from 'node:fs/promises';
import { messageOf } from '../base/errors.js';
import { loadPlugin, pluginFailure } from '../base/plugin.js';
import type { Records } from '../base/records.js';
import type { Value } from '../base/value.js';
import type { Connector } from '../config/schema/connector.js';
import { EvaluationError, numberReader } from '../sql/compiled.js';
import { printExpression } from '../sql/printer.js';
import type { Bucketer } from './bucketer.js';
import { eventZone } from './event-time.js';
import { bucketPath, defaultFolder, freeFolders } from './folder-names.js';
import { type PartitionValue, splitFolder } from './partition-path.js';
import type { BucketContext, BucketerFunction } from './plugins.js';
import type { RowScope, Term } from './row-scope.js';

const PLACE = 'sink.bucketer.module';

function foldersOf(answer: unknown, path: string): PartitionValue[] {
  if (answer === null || answer === '') return [];
  if (typeof answer === 'string') return freeFolders(answer);
  if (Array.isArray(answer) && answer.every((folder) => typeof folder === 'string')) return answer.map(splitFolder);
  const what = answer instanceof Promise ? 'a promise' : typeof answer;
  throw pluginFailure(path, 'bucket', `it must return text, a list of texts or null, not ${what}`);
}

/** Asks a user's module for each row's folder. */
export async function moduleBucketer(
  connector: Connector,
  scope: RowScope,
  time: Term,
  path: string,
): Promise<Bucketer> {
  const plugin = await loadPlugin<{ bucket: BucketerFunction }>(path, { place: PLACE, functions: ['bucket'] });
  const columns = [...scope.columns];
  const { frame } = scope;
  const [millisOf, zone] = [numberReader(time), eventZone(connector, time)];
  const contextOf = (row: number): BucketContext => {
    const { topic, partition, offsets } = frame.records as Records;
    const millis = millisOf(row);
    const instant = Number.isNaN(millis) ? null : zone.toInstant(millis);
    return { topic, partition, offset: offsets[frame.recordOf[row]], time: instant };
  };
  const ask = (row: number): unknown => {
    const values: Record<string, Value> = Object.fromEntries(
      columns.map(([name, { evaluate }]) => [name, evaluate(row)]),
    );
    const context = contextOf(row);
    try {
      return plugin.bucket(values, context);
    } catch (error) {
      throw new EvaluationError(`${PLACE}: ${messageOf(error)}`);
    }
  };
  const fallback = [defaultFolder('', connector.sink.defaultPartitionName)];
  const source = createHash('sha256').update(await readFile(path));
  const inputs = [time, ...columns.map(([name]) => scope.column(PLACE, name))];
  return {
    partitionSchema: [],
    rule: [
      `module ${source.digest('hex').slice(0, 16)} with ${printExpression(time.node)} in ${zone.id}`,
      ...scope.describeColumns(inputs.map(({ node }) => node)),
    ],
    usesClock: inputs.some(({ dependsOn }) => dependsOn === 'run'),
    nameOf(row: number): string {
      const folders = foldersOf(ask(row), path);
      return bucketPath(folders.length === 0 ? fallback : folders);
    },
  };
}
