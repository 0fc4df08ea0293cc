import { type Column, createColumn, Int32Column, RowBatch } from '../base/columns/index.js';
import { type Decoded, INSERT } from '../base/decoded.js';
import type { Field, Schema } from '../base/sql-type.js';
import type { Connector } from '../config/schema/connector.js';
import type { RowScope, Term } from './row-scope.js';
import { invalid } from './settings.js';

const CHANGE_FORMATS = ['debezium-json', 'canal-json'];
const CHANGE_KIND: Field = { name: '$change', type: { kind: 'TINYINT' } };

type Named = readonly [name: string, term: Term];

function partitionNamed({ sink }: Connector, name: string): string | undefined {
  return Object.keys(sink.partitionBy ?? {}).find((key) => key.toLowerCase() === name.toLowerCase());
}

function listedColumns(connector: Connector, scope: RowScope): Named[] {
  return Object.entries(connector.sink.columns ?? {}).map(([name, text]) => {
    const key = `sink.columns.${name}`;
    if (partitionNamed(connector, name) === undefined) return [name, scope.term(key, text)];
    throw invalid(key, 'a partition column has this name, and a table cannot have both', 'Remove or rename it.');
  });
}

/** Whether a partition stands for the column. One that only takes its name would lose its values. */
function isPartition(connector: Connector, scope: RowScope, name: string): boolean {
  const partition = partitionNamed(connector, name);
  if (partition === undefined) return false;
  const key = `sink.partitionBy.${partition}`;
  const { node } = scope.term(key, connector.sink.partitionBy?.[partition] ?? '');
  if (node.kind === 'column' && node.name === name) return true;
  const fix = `Give the partition another name. To leave the column out of the files, mark it \`virtual: true\`.`;
  throw invalid(key, `the partition would hide the column ${name}, whose values differ from its own`, fix);
}

function defaultColumns(connector: Connector, scope: RowScope): Named[] {
  const declared = new Map(Object.entries(connector.schema ?? {}));
  const isAllDeclared = scope.schema.every(({ name }) => declared.has(name));
  const isVirtual = (name: string): boolean => {
    const column = declared.get(name);
    return typeof column === 'object' && column.virtual === true;
  };
  return [...(isAllDeclared ? declared : scope.columns).keys()]
    .filter((name) => scope.columns.has(name) && !isVirtual(name) && !isPartition(connector, scope, name))
    .map((name) => [name, scope.column(`schema.${name}`, name)]);
}

function requireChangesKept({ source, sink, schema = {} }: Connector): void {
  if (!CHANGE_FORMATS.includes(source.format) || CHANGE_FORMATS.includes(sink.format)) return;
  if (Object.values(schema).some((column) => typeof column === 'object' && column.metadata === 'operation')) return;
  throw invalid(
    'sink.format',
    `${source.format} gives updates and deletes, which would read as inserts in ${sink.format} files`,
    'Add a column `op: { metadata: operation }` to the schema, or write debezium-json or canal-json.',
  );
}

/** The rows that files get. Columns that pass through are the decoder's own; only the rest are filled here. */
export class FileColumns {
  readonly schema: Schema;
  private readonly columns: Column[];
  private readonly rows: RowBatch;
  private readonly shared: { index: number; source: () => Column }[] = [];
  private readonly computed: { column: Column; evaluate: Term['evaluate'] }[] = [];
  private readonly changeKinds: Int32Column | undefined;

  constructor(connector: Connector, scope: RowScope) {
    requireChangesKept(connector);
    const named = (connector.sink.columns ? listedColumns : defaultColumns)(connector, scope);
    if (named.length === 0) {
      const key = connector.sink.columns ? 'sink.columns' : 'schema';
      throw invalid(key, 'no column is left for the files', 'Keep one that is neither virtual nor a partition.');
    }
    this.columns = named.map(([, term], index) => {
      const column = createColumn(term.type);
      if (term.column) this.shared.push({ index, source: term.column });
      else this.computed.push({ column, evaluate: term.evaluate });
      return column;
    });
    const fields = named.map(([name, { type }]) => ({ name, type }));
    if (CHANGE_FORMATS.includes(connector.sink.format)) {
      this.changeKinds = new Int32Column(CHANGE_KIND.type);
      this.columns.push(this.changeKinds);
      fields.push(CHANGE_KIND);
    }
    this.schema = fields;
    this.rows = new RowBatch(fields, this.columns);
  }

  /** The batch for these rows. It is whole once each row has been through `compute` or `skip`, in order. */
  begin({ rows: { length }, changeKinds }: Decoded): RowBatch {
    for (const { index, source } of this.shared) this.columns[index] = source();
    for (const { column } of this.computed) column.truncate(0);
    if (this.changeKinds) {
      this.changeKinds.truncate(0);
      for (let row = 0; row < length; row++) this.changeKinds.push(changeKinds?.[row] ?? INSERT);
    }
    this.rows.length = length;
    return this.rows;
  }

  compute(row: number): void {
    const { computed } = this;
    for (let i = 0; i < computed.length; i++) computed[i].column.push(computed[i].evaluate(row));
  }

  /** Fills the slots of a row that no file gets, also after `compute` has failed halfway. */
  skip(row: number): void {
    for (const { column } of this.computed) if (column.length === row) column.push(null);
  }
}
