import { MAX_NESTING } from '../../base/limits.js';
import { type Expression, partsOf, rewrite } from '../../sql/ast.js';
import { SqlError } from '../../sql/error.js';
import { tooDeep } from '../../sql/lexer.js';
import { suggest } from '../../sql/suggest.js';
import { MAX_LIST_ITEMS } from '../conventions.js';
import { requireDistinct } from './parse-parts.js';
import type { Like, Property, Query, Table, TableName, View } from './statements.js';

/** A query with its views folded in: expressions over one table's columns. */
export interface Selection {
  readonly table: Table;
  readonly outputs: readonly Output[];
  readonly filters: readonly Expression[];
}

interface Output {
  readonly name: string;
  readonly expression: Expression;
}

/** Views that each use a column twice double the expression at every step. */
const MAX_EXPRESSION_NODES = 10_000;

function requireSmall(expression: Expression): Expression {
  let nodes = 0;
  const visit = (node: Expression, depth: number): void => {
    if (depth > MAX_NESTING) throw tooDeep(expression.span);
    if (++nodes > MAX_EXPRESSION_NODES) {
      throw new SqlError('with its views folded in, this is too large', expression.span, 'Use computed columns.');
    }
    for (const part of partsOf(node)) visit(part, depth + 1);
  };
  visit(expression, 1);
  return expression;
}

export function withHints(table: Table, hints: readonly Property[]): Table {
  return { ...table, properties: [...table.properties, ...hints] };
}

export function selectAll(table: Table): Selection {
  const outputs = table.columns.map(({ name: { text, span } }): Output => {
    return { name: text, expression: { kind: 'column', name: text, span } };
  });
  return { table, outputs, filters: [] };
}

/** Replaces each name with what the input gives under it. */
function binder(input: Selection, qualifier: string | undefined): (expression: Expression) => Expression {
  const byName = new Map(input.outputs.map(({ name, expression }) => [name, expression]));
  const lookUp = (name: string, { span }: Expression): Expression => {
    const found = byName.get(name);
    if (!found) throw new SqlError(`there is no column ${name}`, span, suggest(name, [...byName.keys()]));
    return found.kind === 'column' ? { ...found, span } : found;
  };
  const replace = (node: Expression): Expression | undefined => {
    if (node.kind === 'column') return lookUp(node.name, node);
    if (node.kind !== 'field' || node.of.kind !== 'column' || node.of.name !== qualifier) return undefined;
    return byName.has(node.name) || !byName.has(qualifier) ? lookUp(node.name, node) : undefined;
  };
  return (expression) => requireSmall(rewrite(expression, replace));
}

function merged(own: Table, base: Table, { excluded }: Like): Table {
  const part = { physical: '', computed: 'GENERATED', metadata: 'METADATA' };
  const inherited = base.columns.filter(({ kind }) => !excluded.has(part[kind]));
  const replacing = (name: string): Table['columns'][number] | undefined =>
    own.columns.find((column) => column.name.text === name && column.kind !== 'physical');
  const kept = inherited.map((column) => (column.kind !== 'physical' && replacing(column.name.text)) || column);
  return {
    ...own,
    columns: [...kept, ...own.columns.filter((column) => !kept.includes(column))],
    watermark: own.watermark ?? (excluded.has('WATERMARKS') ? undefined : base.watermark),
    partitionedBy: own.partitionedBy.length > 0 || excluded.has('PARTITIONS') ? own.partitionedBy : base.partitionedBy,
    properties: [...(excluded.has('OPTIONS') ? [] : base.properties), ...own.properties],
  };
}

/** The tables and views that a script has declared so far. */
export class Catalog {
  database = 'default_database';
  private readonly objects = new Map<string, { name: string; selection: Selection; isTable: boolean }>();

  get tables(): Table[] {
    return [...this.objects.values()].flatMap(({ isTable, selection }) => (isTable ? [selection.table] : []));
  }

  create(object: Table | View, like: Like | undefined, ifNotExists: boolean): void {
    const { name } = object;
    if (this.objects.has(this.keyOf(name))) {
      if (ifNotExists) return;
      throw new SqlError(`${name.text} is already declared`, name.span, 'Rename one of them.');
    }
    const selection = object.kind === 'view' ? this.selectView(object, new Map()) : selectAll(this.whole(object, like));
    this.objects.set(this.keyOf(name), { name: name.text, selection, isTable: object.kind === 'table' });
  }

  drop(name: TableName): void {
    this.objects.delete(this.keyOf(name));
  }

  table(name: TableName): Table {
    const { selection, isTable } = this.find(name);
    if (!isTable) throw new SqlError(`${name.text} is a view`, name.span, 'Name a table here.');
    return selection.table;
  }

  select(query: Query, outer: ReadonlyMap<string, Selection> = new Map()): Selection {
    const scope = new Map(outer);
    for (const view of query.with) scope.set(view.name.text, this.selectView(view, scope));
    const { from } = query;
    const input = 'items' in from ? this.select(from, scope) : (scope.get(from.text) ?? this.find(from).selection);
    const qualifier = query.alias ?? ('items' in from ? undefined : from.text);
    const bind = binder(input, qualifier);
    let count = 0;
    const outputs = query.items.flatMap((item, index): readonly Output[] => {
      count += item.kind === 'star' ? input.outputs.length : 1;
      if (count > MAX_LIST_ITEMS) throw new SqlError('this selects too many columns', query.span, 'Use fewer.');
      if (item.kind === 'value') {
        const { expression, alias } = item;
        const ownName = expression.kind === 'column' || expression.kind === 'field' ? expression.name : undefined;
        return [{ name: alias ?? ownName ?? `EXPR$${index}`, expression: bind(expression) }];
      }
      if (!item.table || item.table.text === qualifier) return input.outputs;
      throw new SqlError(
        `there is no table ${item.table.text} here`,
        item.table.span,
        "Name a ROW's fields one by one.",
      );
    });
    const filters = [...input.filters, ...(query.where ? [bind(query.where)] : [])];
    return { table: withHints(input.table, query.hints), outputs, filters };
  }

  private selectView({ name, columns, query }: View, scope: ReadonlyMap<string, Selection>): Selection {
    const selection = this.select(query, scope);
    if (!columns) return selection;
    if (columns.length !== selection.outputs.length) {
      const message = `${name.text} names ${columns.length} columns, but its query gives ${selection.outputs.length}`;
      throw new SqlError(message, name.span, 'Make the two lists match.');
    }
    return { ...selection, outputs: selection.outputs.map((output, i) => ({ ...output, name: columns[i].text })) };
  }

  private whole(own: Table, like: Like | undefined): Table {
    const table = like ? merged(own, this.table(like.source), like) : own;
    if (table.columns.length > MAX_LIST_ITEMS) {
      throw new SqlError(`a table has ${MAX_LIST_ITEMS} columns at most`, own.name.span, 'Use fewer.');
    }
    requireDistinct(table.columns.map(({ name }) => name));
    if (table.columns.length > 0) return table;
    throw new SqlError(`${own.name.text} has no columns`, own.name.span, 'List them in brackets after the name.');
  }

  private keyOf({ database, text }: TableName): string {
    return JSON.stringify([database ?? this.database, text]);
  }

  private find(name: TableName): { selection: Selection; isTable: boolean } {
    const found = this.objects.get(this.keyOf(name));
    if (found) return found;
    const known = [...this.objects.values()].map((each) => each.name).filter((each) => each !== name.text);
    const fix = known.length > 0 ? suggest(name.text, known) : 'Declare it above with CREATE TABLE.';
    throw new SqlError(`there is no table ${name.text} in ${name.database ?? this.database}`, name.span, fix);
  }
}
