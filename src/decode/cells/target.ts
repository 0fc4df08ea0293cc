import { viewOf } from '../../base/byte-writer.js';
import type { Column, RowColumn } from '../../base/columns/index.js';
import type { Schema, SqlType } from '../../base/sql-type.js';
import { type Rules, type TimeRules, timeRulesOf } from './rules.js';

/** Types that are read alike. These are literals, so a switch on one compares pointers. */
const SHAPES = {
  BOOLEAN: 'boolean',
  TINYINT: 'int',
  SMALLINT: 'int',
  INT: 'int',
  BIGINT: 'wide',
  DECIMAL: 'wide',
  FLOAT: 'float',
  DOUBLE: 'double',
  STRING: 'string',
  BYTES: 'bytes',
  DATE: 'date',
  TIME: 'time',
  TIMESTAMP: 'timestamp',
  TIMESTAMP_LTZ: 'instant',
  ARRAY: 'array',
  MAP: 'map',
  ROW: 'row',
} as const;

export type Shape = (typeof SHAPES)[SqlType['kind']];

const INTEGER_BITS: Partial<Record<SqlType['kind'], bigint>> = { TINYINT: 7n, SMALLINT: 15n, INT: 31n, BIGINT: 63n };
const NO_BYTES = Buffer.alloc(0);

function largestOf(type: SqlType): bigint {
  return (type.kind === 'DECIMAL' ? 10n ** BigInt(type.precision) : 1n << (INTEGER_BITS[type.kind] ?? 0n)) - 1n;
}

function childrenOf(column: Column, path: string, rules: Rules): Target[] {
  const { type } = column;
  if (column.layout === 'row' && type.kind === 'ROW') return targetsOf(type.fields, column.fields, rules, `${path}.`);
  if (column.layout !== 'list') return [];
  const parts = type.kind === 'MAP' ? (column.elements as RowColumn).fields : [column.elements];
  return parts.map((part) => new Target(part, '', path, rules));
}

/** A column and all that is needed to fill it. One class serves every type, so code that walks targets stays fast. */
export class Target {
  readonly type: SqlType;
  readonly shape: Shape;
  /** A ROW's fields, an ARRAY's element, or a MAP's key and value. */
  readonly children: readonly Target[];
  /** The cells that one value takes, apart from a list's items. */
  readonly cells: number;
  readonly scale: number;
  /** The largest unscaled value, as four words. */
  readonly largest: Uint32Array;
  /** The same, capped at what a double holds exactly. */
  readonly largestSafe: number;
  readonly time: TimeRules;
  private viewed: Buffer = NO_BYTES;
  private view: DataView = viewOf(NO_BYTES);

  constructor(
    readonly column: Column,
    /** The field's name in the input. */
    readonly name: string,
    /** The column's name, and the names of the fields down to this one. */
    readonly path: string,
    readonly rules: Rules,
  ) {
    const { type } = column;
    const largest = largestOf(type);
    this.type = type;
    this.shape = SHAPES[type.kind];
    this.children = childrenOf(column, path, rules);
    this.cells = 1 + (this.shape === 'row' ? cellsOf(this.children) : 0);
    this.scale = type.kind === 'DECIMAL' ? type.scale : 0;
    this.largest = Uint32Array.from([0n, 32n, 64n, 96n], (shift) => Number(BigInt.asUintN(32, largest >> shift)));
    this.largestSafe = Math.min(Number(largest), Number.MAX_SAFE_INTEGER);
    this.time = timeRulesOf(type, path, rules);
  }

  /** A view of the column's bytes, which are replaced when they grow. */
  viewOf(bytes: Buffer): DataView {
    if (bytes !== this.viewed) {
      this.viewed = bytes;
      this.view = viewOf(bytes);
    }
    return this.view;
  }
}

export function targetsOf(schema: Schema, columns: readonly Column[], rules: Rules, parent = ''): Target[] {
  return schema.map(({ name }, i) => new Target(columns[i], name, parent + name, rules));
}

export function cellsOf(targets: readonly Target[]): number {
  return targets.reduce((sum, { cells }) => sum + cells, 0);
}

/** The targets and everything nested in them. */
export function flatten(targets: readonly Target[]): Target[] {
  return targets.flatMap((target) => [target, ...flatten(target.children)]);
}
