import { timestampToText } from '../base/render.js';
import { formatType, type SqlType } from '../base/sql-type.js';
import type { Zone } from '../base/time/zone.js';
import type { TimeValue, Value } from '../base/value.js';
import type { Connector } from '../config/schema/connector.js';
import { textWriter } from '../sql/cast-text.js';
import { remembered } from '../sql/compiled.js';
import { printExpression } from '../sql/printer.js';
import { isNested, isTimestamp } from '../sql/types.js';
import type { Bucketer } from './bucketer.js';
import { bucketPath } from './folder-names.js';
import type { RowScope } from './row-scope.js';
import { invalid, tryOut } from './settings.js';

type Writer = (value: Value) => string;

/** Java's LocalDateTime.toString: no seconds if they are zero, and a fraction in threes. */
function javaTimestamp(time: TimeValue): string {
  const text = timestampToText(time, 9, 'T').replace(/(000)+$/, '');
  return text.endsWith('.') ? text.slice(0, -1).replace(/:00$/, '') : text;
}

/** Flink names a folder by its internal form of the value. */
function flinkWriter(type: SqlType, zone: Zone): Writer {
  if (type.kind === 'DATE') return String;
  if (type.kind === 'TIME') return (time) => String((time as TimeValue).millis);
  return isTimestamp(type) ? (javaTimestamp as Writer) : hiveWriter(type, zone);
}

function hiveWriter(type: SqlType, zone: Zone): Writer {
  if (type.kind === 'BOOLEAN') return String;
  return textWriter(type.kind.startsWith('TIME') ? ({ ...type, precision: 0 } as SqlType) : type, zone);
}

/** `partitionBy`: a `key=value` folder for each expression. With none, rows go in the table's own folder. */
export function hiveBucketer({ sink }: Connector, scope: RowScope): Bucketer {
  const { partitionNaming, defaultPartitionName } = sink;
  const seen = new Set<string>();
  const partitions = Object.entries(sink.partitionBy ?? {}).map(([name, text]) => {
    const place = `sink.partitionBy.${name}`;
    const term = scope.term(place, text);
    if (isNested(term.type) || term.type.kind === 'BYTES') {
      throw invalid(place, `a folder cannot be named by ${formatType(term.type)}`, 'Take one field, or CAST it.');
    }
    const key = partitionNaming === 'hive' ? name.toLowerCase() : name;
    if (name === '' || seen.has(name.toLowerCase())) {
      throw invalid(place, 'each partition needs a name of its own, whatever the case', 'Rename it.');
    }
    seen.add(name.toLowerCase());
    tryOut(place, 'Rename the partition.', () => bucketPath([{ key, value: defaultPartitionName }]));
    const write = (partitionNaming === 'hive' ? hiveWriter : flinkWriter)(term.type, scope.zone);
    const value = remembered(term, scope.frame);
    const textOf = (row: number): string => {
      const own = value.evaluate(row);
      return own === null || own === '' ? defaultPartitionName : write(own);
    };
    return { key, term, value, textOf };
  });
  const keys = partitions.map(({ key }) => key);
  tryOut('sink.partitionBy', 'Use fewer partitions.', () => bucketPath(keys.map((key) => ({ key, value: '' }))));
  return {
    partitionSchema: partitions.map(({ key, term }) => ({ name: key, type: term.type })),
    rule: [
      ...partitions.map(({ key, term }) => `${key} = ${printExpression(term.node)}`),
      ...scope.describeColumns(partitions.map(({ term }) => term.node)),
      `${partitionNaming} naming`,
    ],
    usesClock: partitions.some(({ term }) => term.dependsOn === 'run'),
    inputs: partitions,
    nameOf: (row) =>
      bucketPath(
        partitions.map(({ key, textOf }) => ({ key, value: textOf(row) })),
        partitionNaming,
      ),
  };
}
