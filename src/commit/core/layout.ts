import { SinkError } from '../../base/errors.js';
import { compareSchemas, widest } from '../../base/schema-change.js';
import type { Schema } from '../../base/sql-type.js';
import type { Layout } from './entry.js';

type FormatName = Layout['format']['format'];

/** Their files do not say how they were written, so a reader applies one set of options to the whole table. */
const UNDESCRIBED: readonly FormatName[] = ['csv', 'raw', 'hive-text', 'sequence-file'];
/** Readers match their columns by position. Hive does so for ORC unless it is told otherwise. */
const POSITIONAL: readonly FormatName[] = [...UNDESCRIBED, 'orc'];

const namesOf = (schema: Schema): string => schema.map(({ name }) => name).join(', ') || 'none';

/** Why files of the `next` layout cannot join the table's, or undefined if they can. */
export function layoutConflict(table: Layout, next: Layout): string | undefined {
  const { format } = table.format;
  if (next.format.format !== format) return `the format changes from ${format} to ${next.format.format}`;
  if (UNDESCRIBED.includes(format) && optionsOf(table) !== optionsOf(next))
    return `the options of the ${format} format change`;
  if (namesOf(table.partitionSchema) !== namesOf(next.partitionSchema)) {
    return `the partition columns change from ${namesOf(table.partitionSchema)} to ${namesOf(next.partitionSchema)}`;
  }
  const change = compareSchemas(table.fileSchema, next.fileSchema);
  if (change.kind === 'incompatible') return `column ${change.column} cannot change: ${change.why}`;
  const moved = next.fileSchema.findIndex(({ name }, index) => name !== (table.fileSchema[index]?.name ?? name));
  if (moved >= 0 && POSITIONAL.includes(format)) {
    return `column ${next.fileSchema[moved].name} takes the place of ${table.fileSchema[moved].name}, and ${format} columns are read by position`;
  }
  return undefined;
}

export function incompatibleLayout(conflict: string, place: string): SinkError {
  return new SinkError('SCHEMA_INCOMPATIBLE', `${conflict}, so the table's files could not all be read`, {
    place,
    fix: 'Undo that change, or add a column under a new name. For a new shape of table, use a new sink.path.',
  });
}

/** Readers pick the codec by each file's suffix or header, so it may change. */
function optionsOf({ format }: Layout): string {
  return JSON.stringify({ ...format, compression: undefined });
}

/** The table's layout once `next`, which must not conflict, has joined it. An old replica takes no column away. */
export function widenTable(table: Layout | undefined, next: Layout): Layout {
  if (!table) return next;
  const isSourceCompatible = compareSchemas(table.sourceSchema, next.sourceSchema).kind !== 'incompatible';
  return {
    ...next,
    fileSchema: widest(table.fileSchema, next.fileSchema),
    sourceSchema: isSourceCompatible ? widest(table.sourceSchema, next.sourceSchema) : next.sourceSchema,
  };
}
