import { compilePattern, type DatePattern } from '../base/time/pattern.js';
import type { Connector } from '../config/schema/connector.js';
import { wallReader, withGrain } from '../sql/cast-time.js';
import { type Compiled, numberReader } from '../sql/compiled.js';
import { printExpression } from '../sql/printer.js';
import { STRING } from '../sql/types.js';
import type { Bucketer } from './bucketer.js';
import { bucketPath, defaultFolder, freeFolders } from './folder-names.js';
import type { RowScope, Term } from './row-scope.js';
import { tryOut } from './settings.js';

const PLACE = 'sink.bucketer.pattern';
const DEFAULT_PATTERN = 'yyyy-MM-dd--HH';

export function folderPattern({ sink }: Connector): DatePattern {
  return compilePattern(sink.bucketer?.pattern ?? DEFAULT_PATTERN, { simple: true, place: PLACE });
}

/** Names the folder by a date pattern, as RollingSink's DateTimeBucketer does. */
export function patternBucketer(connector: Connector, scope: RowScope, time: Term): Bucketer {
  const { bucketer, defaultPartitionName } = connector.sink;
  const pattern = folderPattern(connector);
  const sample = freeFolders(pattern.format(0));
  tryOut(PLACE, 'Start each folder with a letter or a field, as yyyy-MM-dd/HH.', () => bucketPath(sample));
  const timeless = tryOut('sink.defaultPartitionName', 'Put a letter or digit in it.', () =>
    bucketPath(sample.map(({ key }) => defaultFolder(key, defaultPartitionName))),
  );
  const [wallOf, millisOf] = [wallReader(time, scope.zone), numberReader(time)];
  const nameOf = (row: number): string => {
    const wall = wallOf(row);
    return Number.isNaN(wall) ? timeless : bucketPath(freeFolders(pattern.format(wall, 0, wall - millisOf(row))));
  };
  const name: Compiled = { type: STRING, evaluate: nameOf, dependsOn: 'record' };
  const value = pattern.hasOffset ? name : withGrain(name, time, scope.zone, pattern.resolution);
  return {
    partitionSchema: [],
    rule: [
      `${bucketer?.pattern ?? DEFAULT_PATTERN} of ${printExpression(time.node)}`,
      ...scope.describeColumns([time.node]),
    ],
    usesClock: time.dependsOn === 'run',
    inputs: [{ value, textOf: nameOf }],
    nameOf,
  };
}
