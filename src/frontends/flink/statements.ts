import type { SqlType } from '../../base/sql-type.js';
import type { Expression } from '../../sql/ast.js';
import type { Span } from '../../sql/error.js';

export interface Name {
  readonly text: string;
  readonly span: Span;
}

/** `text` is the last part of `catalog.database.table`. */
export interface TableName extends Name {
  readonly database?: string;
}

export interface Property {
  readonly key: string;
  readonly value: string;
  readonly span: Span;
}

export type Column = { readonly name: Name; readonly comment?: string } & (
  | { readonly kind: 'physical'; readonly type: SqlType; readonly notNull: boolean }
  | { readonly kind: 'metadata'; readonly type: SqlType; readonly key: string }
  | { readonly kind: 'computed'; readonly expression: Expression }
);

export type PhysicalColumn = Extract<Column, { kind: 'physical' }>;

export interface Table {
  readonly kind: 'table';
  readonly name: TableName;
  readonly columns: readonly Column[];
  readonly watermark?: { readonly column: Name; readonly expression: Expression };
  readonly partitionedBy: readonly Name[];
  readonly properties: readonly Property[];
}

/** `LIKE source (EXCLUDING OPTIONS)`. */
export interface Like {
  readonly source: TableName;
  readonly excluded: ReadonlySet<string>;
}

export type SelectItem =
  | { readonly kind: 'star'; readonly table?: Name }
  | { readonly kind: 'value'; readonly expression: Expression; readonly alias?: string };

export interface View {
  readonly kind: 'view';
  readonly name: TableName;
  readonly columns?: readonly Name[];
  readonly query: Query;
}

export interface Query {
  readonly span: Span;
  readonly with: readonly View[];
  readonly items: readonly SelectItem[];
  readonly from: TableName | Query;
  readonly hints: readonly Property[];
  readonly alias?: string;
  readonly where?: Expression;
}

export interface Insert {
  readonly kind: 'insert';
  readonly span: Span;
  readonly overwrite: boolean;
  readonly table: TableName;
  readonly hints: readonly Property[];
  readonly partition: readonly { readonly name: Name; readonly value: Expression }[];
  readonly columns?: readonly Name[];
  readonly query: Query;
}

export type Statement =
  | Insert
  | { readonly kind: 'create'; readonly object: Table | View; readonly like?: Like; readonly ifNotExists: boolean }
  | { readonly kind: 'drop'; readonly name: TableName }
  | { readonly kind: 'use'; readonly database: string }
  | { readonly kind: 'set'; readonly property: Property }
  | { readonly kind: 'reset'; readonly key?: string }
  /** It has no bearing on the data, as ADD JAR or SHOW TABLES. */
  | { readonly kind: 'ignored'; readonly label: string };
