import { SinkError } from './errors.js';
import { type Field, formatType, type Schema, type SqlType } from './sql-type.js';

/**
 * How a schema stands to the one that a table's files were written with. Columns match by name, in any order.
 * `narrower` is what an old replica sees in a rolling deploy. `mixed` both adds and lacks something, so neither
 * schema covers the other, but `widest` covers both.
 */
export type SchemaChange =
  | { readonly kind: 'same' }
  /** Each change is a phrase such as `column coupon is added`. */
  | { readonly kind: 'wider' | 'narrower' | 'mixed'; readonly changes: readonly string[] }
  | { readonly kind: 'incompatible'; readonly column: string; readonly why: string };

const INTEGERS: readonly SqlType['kind'][] = ['TINYINT', 'SMALLINT', 'INT', 'BIGINT'];
const REALS: readonly SqlType['kind'][] = ['FLOAT', 'DOUBLE'];

/** How much a type holds within its family, or undefined if the two are of different families. */
function sizesOf(a: SqlType, b: SqlType): [number, number] | undefined {
  for (const family of [INTEGERS, REALS]) {
    if (family.includes(a.kind) && family.includes(b.kind)) return [family.indexOf(a.kind), family.indexOf(b.kind)];
  }
  if (a.kind !== b.kind) return undefined;
  if (a.kind === 'DECIMAL' && b.kind === 'DECIMAL' && a.scale !== b.scale) return undefined;
  if (a.kind === 'STRING' && b.kind === 'STRING') {
    const size = ({ length, fixed }: typeof a): number => (length ?? Number.MAX_SAFE_INTEGER) - (fixed ? 0.5 : 0);
    return [size(a), size(b)];
  }
  return 'precision' in a && 'precision' in b ? [a.precision, b.precision] : [0, 0];
}

/** Walks two schemas side by side, building the one that covers both and noting each difference. */
class Merger {
  readonly gains: string[] = [];
  readonly losses: string[] = [];
  conflict: { column: string; why: string } | undefined;

  fields(old: Schema, next: Schema, parent: string): Field[] {
    const nextTypes = new Map(next.map(({ name, type }) => [name, type]));
    const oldNames = new Set(old.map(({ name }) => name));
    const kept = old.map(({ name, type }) => {
      const other = nextTypes.get(name);
      if (other === undefined) this.losses.push(`column ${parent}${name} is left out`);
      return { name, type: other === undefined ? type : this.type(type, other, parent + name) };
    });
    const added = next.filter(({ name }) => !oldNames.has(name));
    for (const { name } of added) {
      this.gains.push(`column ${parent}${name} is added`);
      const twin = old.find((field) => field.name.toLowerCase() === name.toLowerCase() && !nextTypes.has(field.name));
      if (twin) this.conflict ??= { column: parent + name, why: `it was spelled ${twin.name}, and Hive ignores case` };
    }
    return [...kept, ...added];
  }

  private type(old: SqlType, next: SqlType, column: string): SqlType {
    if (old.kind === 'ROW' && next.kind === 'ROW') {
      return { kind: 'ROW', fields: this.fields(old.fields, next.fields, `${column}.`) };
    }
    if (old.kind === 'ARRAY' && next.kind === 'ARRAY') {
      return { kind: 'ARRAY', element: this.type(old.element, next.element, column) };
    }
    if (old.kind === 'MAP' && next.kind === 'MAP') {
      return {
        kind: 'MAP',
        key: this.type(old.key, next.key, column),
        value: this.type(old.value, next.value, column),
      };
    }
    const sizes = sizesOf(old, next);
    if (sizes === undefined) {
      this.conflict ??= {
        column,
        why: `files that hold it as ${formatType(old)} cannot be read as ${formatType(next)}`,
      };
      return old;
    }
    if (sizes[0] === sizes[1]) return old;
    const isWider = sizes[1] > sizes[0];
    (isWider ? this.gains : this.losses).push(`column ${column} goes from ${formatType(old)} to ${formatType(next)}`);
    return isWider ? next : old;
  }
}

/** Safe widenings: a longer integer, FLOAT to DOUBLE, more digits at the same scale, a longer string, a finer time. */
export function compareSchemas(recorded: Schema, next: Schema): SchemaChange {
  const merger = new Merger();
  merger.fields(recorded, next, '');
  const { gains, losses, conflict } = merger;
  if (conflict) return { kind: 'incompatible', ...conflict };
  if (gains.length + losses.length === 0) return { kind: 'same' };
  const kind = losses.length === 0 ? 'wider' : gains.length === 0 ? 'narrower' : 'mixed';
  return { kind, changes: [...gains, ...losses] };
}

/** The columns of `a`, widened, then those that only `b` has. Throws SCHEMA_INCOMPATIBLE if no schema covers both. */
export function widest(a: Schema, b: Schema): Schema {
  const merger = new Merger();
  const merged = merger.fields(a, b, '');
  if (!merger.conflict) return merged;
  throw new SinkError('SCHEMA_INCOMPATIBLE', `column ${merger.conflict.column} cannot change: ${merger.conflict.why}`, {
    fix: 'Keep the old type in `schema`, add a column with a new name, or write to a new table.',
  });
}
