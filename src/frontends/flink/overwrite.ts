import { SqlError } from '../../sql/error.js';
import type { Context } from './context.js';
import type { Insert, Table } from './statements.js';

const PATTERN = 'sink.partitionCommit.timestampPattern';

/** A static partition's folder becomes part of the table's path, so that nothing outside it is cleared. */
function descend({ name, value }: Insert['partition'][number], { draft }: Context): void {
  const text = value.kind === 'literal' && (value.form === 'string' || value.form === 'number') ? value.text : '';
  const expression = draft.get(['sink', 'partitionBy', name.text]);
  const isAsTyped = expression === `'${text}'` || (/^(0|[1-9]\d*)$/.test(text) && /INT\)$/.test(String(expression)));
  if (!isAsTyped || !/^[\w.-]+$/.test(text) || !/^\w+$/.test(name.text)) {
    const fix = "Put the partition's folder in 'path', and take its column out of the table.";
    throw new SqlError('OVERWRITE takes static partitions of plain text or whole numbers only', value.span, fix);
  }
  draft.set('sink.path', `${String(draft.get('sink.path')).replace(/\/+$/, '')}/${name.text}=${text}`);
  draft.set(['sink', 'partitionBy', name.text], undefined);
  if (draft.get('sink.partitionCommit.trigger') !== 'partition-time') return;
  const pattern = String(draft.get(PATTERN) ?? `$${name.text}`);
  draft.set(PATTERN, pattern.replace(new RegExp(`\\$${name.text}(?!\\w)`, 'g'), text));
}

export function readOverwrite(insert: Insert, sink: Table, context: Context): void {
  const { draft, notices } = context;
  const origin = context.origin(insert.span, 'INSERT OVERWRITE');
  draft.set('sink.writeMode', 'overwrite', origin);
  for (const { text } of sink.partitionedBy.slice(0, insert.partition.length)) {
    const fixed = insert.partition.find(({ name }) => name.text === text);
    if (!fixed) throw new SqlError(`${text} comes before a static partition`, insert.span, `Give ${text} a value too.`);
    descend(fixed, context);
  }
  if (insert.partition.length > 0 && draft.get('sink.metastore')) {
    const fix = "Use INSERT INTO, or remove 'metastore.uri' and add the partition by hand.";
    throw new SqlError('OVERWRITE of a static partition cannot update a metastore', insert.span, fix);
  }
  if (insert.partition.length === sink.partitionedBy.length) draft.set('sink.partitionBy', undefined);
  else {
    const folder = draft.get('sink.path');
    draft.set('sink.firstOverwriteNeedsEmpty', true, origin);
    notices.add(`clears all of ${folder} once. Flink would keep the partitions that get no rows.`, origin);
  }
}
