import type { Column, RowBatch } from '../../base/columns/index.js';
import { quoteName, type SqlType } from '../../base/sql-type.js';
import type { UnfitRow } from '../format.js';
import type { Layout } from './layout.js';
import { shifted } from './plain-time.js';

/** Says why some slot from `from` to `to` cannot be stored, if one cannot. */
type Check = (column: Column, from: number, to: number) => string | undefined;

/** The whole milliseconds either side of 1970 that a 64-bit count of nanoseconds covers. */
const NANOS_REACH = 9_223_372_036_854;

const checkKeys: Check = ({ nulls }, from, to) => {
  for (let i = from; i < to; i++) if (nulls[i] === 1) return 'has a map with a null key, which Parquet cannot store';
  return undefined;
};

function checkNanos(type: SqlType, layout: Layout): Check {
  const zone = type.kind === 'TIMESTAMP' ? layout.zone : undefined;
  return (column, from, to) => {
    for (let i = from; column.layout === 'time' && i < to; i++) {
      if (column.nulls[i] === 1) continue;
      const millis = shifted(column.millis[i], zone);
      if (millis >= -NANOS_REACH && millis < NANOS_REACH) continue;
      return 'has a time outside the years 1677 to 2262, which nanos cannot hold; set sink.parquet.timestamps to micros or int96';
    }
    return undefined;
  };
}

function inElements(check: Check): Check {
  return (column, from, to) =>
    column.layout === 'list' ? check(column.elements, column.offsets[from], column.offsets[to]) : undefined;
}

function inField(index: number, check: Check): Check {
  return (column, from, to) => (column.layout === 'row' ? check(column.fields[index], from, to) : undefined);
}

function checksOf(type: SqlType, layout: Layout): Check[] {
  switch (type.kind) {
    case 'TIMESTAMP':
    case 'TIMESTAMP_LTZ':
      return layout.description.timestamps === 'nanos' ? [checkNanos(type, layout)] : [];
    case 'ARRAY':
      return checksOf(type.element, layout).map(inElements);
    case 'MAP': {
      const ofKeys = [checkKeys, ...checksOf(type.key, layout)].map((check) => inField(0, check));
      const ofValues = checksOf(type.value, layout).map((check) => inField(1, check));
      return [...ofKeys, ...ofValues].map(inElements);
    }
    case 'ROW':
      return type.fields.flatMap((field, i) => checksOf(field.type, layout).map((check) => inField(i, check)));
    default:
      return [];
  }
}

/** Undefined when every value of the schema fits. */
export function unfitFinder(layout: Layout): ((rows: RowBatch) => UnfitRow[]) | undefined {
  const checks = layout.description.schema.flatMap(({ name, type }, index) =>
    checksOf(type, layout).map((check) => ({ name, index, check })),
  );
  if (checks.length === 0) return undefined;
  return ({ columns, length }) => {
    const failing = checks.filter(({ index, check }) => check(columns[index], 0, length) !== undefined);
    const unfit: UnfitRow[] = [];
    for (let row = 0; failing.length > 0 && row < length; row++) {
      for (const { name, index, check } of failing) {
        const cause = check(columns[index], row, row + 1);
        if (cause === undefined) continue;
        unfit.push({ row, reason: `Column ${quoteName(name)} ${cause}` });
        break;
      }
    }
    return unfit;
  };
}
