import { formatType, type Schema, type SqlType } from '../../base/sql-type.js';
import type { Expression } from '../../sql/ast.js';
import { typeOfExpression } from '../../sql/compile.js';
import { SqlError } from '../../sql/error.js';
import { printExpression } from '../../sql/printer.js';
import { suggest } from '../../sql/suggest.js';
import type { Selection } from './catalog.js';
import type { Context } from './context.js';
import type { Insert, Name, PhysicalColumn, Table } from './statements.js';

/** What each of the sink's columns is given. One that is left out is null. */
export type Assignment = ReadonlyMap<string, Expression>;

export function physicalColumns(table: Table): PhysicalColumn[] {
  return table.columns.filter((column) => column.kind === 'physical');
}

function requireAmong(names: readonly Name[], known: readonly string[], what: string): void {
  const unknown = names.find(({ text }) => !known.includes(text));
  if (unknown) throw new SqlError(`there is no ${what} ${unknown.text}`, unknown.span, suggest(unknown.text, known));
}

/** Values go to columns by position, never by name. */
export function assign(insert: Insert, sink: Table, { outputs }: Selection): Assignment {
  const names = physicalColumns(sink).map(({ name }) => name.text);
  const statics = new Map(insert.partition.map(({ name, value }) => [name.text, value]));
  const partitions = sink.partitionedBy.map(({ text }) => text);
  requireAmong(
    insert.partition.map(({ name }) => name),
    partitions,
    'partition column',
  );
  requireAmong(insert.columns ?? [], names, 'column');
  const targets = insert.columns?.map(({ text }) => text) ?? names.filter((name) => !statics.has(name));
  if (targets.length !== outputs.length) {
    const message = `the query gives ${outputs.length} values, but ${sink.name.text} takes ${targets.length}`;
    throw new SqlError(
      message,
      insert.query.span,
      `Select one value for each of ${targets.join(', ')}, in that order.`,
    );
  }
  return new Map([...statics, ...targets.map((name, index) => [name, outputs[index].expression] as const)]);
}

function familyOf({ kind }: SqlType): string {
  if (/INT$|FLOAT|DOUBLE|DECIMAL/.test(kind)) return 'number';
  return /DATE|TIME/.test(kind) ? 'time' : kind;
}

/** Adds the cast that Flink would. Across families Flink adds none, and the columns are most likely out of order. */
function fitted(value: Expression | undefined, column: PhysicalColumn, schema: Schema): Expression {
  const { type, name } = column;
  const given = value ?? { kind: 'literal', form: 'null', text: 'NULL', span: name.span };
  const cast: Expression = { kind: 'cast', value: given, type, safe: false, span: given.span };
  if (given.kind === 'literal' && given.form === 'null') return cast;
  const plain = given.kind === 'column' ? schema.find((field) => field.name === given.name) : undefined;
  const actual = plain?.type ?? typeOfExpression(given, schema);
  if (formatType(actual) === formatType(type)) return given;
  if (familyOf(actual) !== familyOf(type)) {
    const message = `this is ${formatType(actual)}, but it goes to ${name.text}, which is ${formatType(type)}`;
    throw new SqlError(message, given.span, 'Values go to columns by position. Check their order, or add a CAST.');
  }
  typeOfExpression(cast, schema);
  return cast;
}

/** A static partition's literal is cast whatever its type, so `hour = '03'` may fill an INT. */
export function castStatics(insert: Insert, sink: Table): Insert {
  const partition = insert.partition.map(({ name, value }) => {
    const type = physicalColumns(sink).find((column) => column.name.text === name.text)?.type;
    const isText = value.kind === 'literal' && value.form === 'string' && type?.kind === 'STRING';
    if (!type || isText) return { name, value };
    return { name, value: { kind: 'cast', value, type, safe: false, span: value.span } as const };
  });
  return { ...insert, partition };
}

/** Sets the files' columns and the partitions. */
export function project(values: Assignment, sink: Table, schema: Schema, context: Context): void {
  const columns = new Map(physicalColumns(sink).map((column) => [column.name.text, column]));
  requireAmong(sink.partitionedBy, [...columns.keys()], 'column');
  const partitions = sink.partitionedBy.map(({ text }) => text);
  if (partitions.length === columns.size) {
    throw new SqlError('every column is a partition column', sink.name.span, 'Leave one for the files to hold.');
  }
  const put = (section: string, name: string): void => {
    const expression = fitted(values.get(name), columns.get(name) as PhysicalColumn, schema);
    context.draft.set(['sink', section, name], printExpression(expression), context.origin(expression.span, name));
  };
  for (const name of columns.keys()) if (!partitions.includes(name)) put('columns', name);
  for (const name of partitions) put('partitionBy', name);
}

/** The sink's NOT NULL columns, as conditions. */
export function notNullConditions(values: Assignment, sink: Table): Expression[] {
  return physicalColumns(sink)
    .filter(({ notNull }) => notNull)
    .map(({ name }) => {
      const value = values.get(name.text);
      if (!value) throw new SqlError(`${name.text} is NOT NULL, but is given no value`, name.span, 'Insert one.');
      return { kind: 'call', name: 'IS NOT NULL', args: [value], span: value.span };
    });
}

export function setFilter(conditions: readonly Expression[], schema: Schema, context: Context): void {
  if (conditions.length === 0) return;
  for (const condition of conditions) {
    const type = typeOfExpression(condition, schema);
    if (type.kind === 'BOOLEAN') continue;
    throw new SqlError(`WHERE needs a condition, not ${formatType(type)}`, condition.span, 'Compare it with a value.');
  }
  const { span } = conditions[0];
  const all: Expression =
    conditions.length === 1 ? conditions[0] : { kind: 'call', name: 'AND', args: conditions, span };
  context.draft.set('where', printExpression(all), context.origin(span, 'WHERE'));
}
