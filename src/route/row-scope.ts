import { MAX_NESTING } from '../base/limits.js';
import { formatType, type Schema, type SqlType } from '../base/sql-type.js';
import { requireZone, type Zone } from '../base/time/zone.js';
import type { Connector } from '../config/schema/connector.js';
import { type Expression, partsOf } from '../sql/ast.js';
import { columnsOf, compile, type Scope, storedType } from '../sql/compile.js';
import { type Compiled, EvaluationError, emptyFrame, remembered } from '../sql/compiled.js';
import { underKey } from '../sql/error.js';
import { parseExpression } from '../sql/parser.js';
import { printExpression, printName } from '../sql/printer.js';
import { suggest } from '../sql/suggest.js';
import { parseType } from '../sql/type-parser.js';
import { invalid } from './settings.js';

/** A setting's expression, compiled. Its failures name the setting. */
export interface Term extends Compiled {
  readonly type: SqlType;
  readonly node: Expression;
}

function naming<T>(key: string, read: (row: number) => T): (row: number) => T {
  return (row) => {
    try {
      return read(row);
    } catch (error) {
      throw error instanceof EvaluationError ? new EvaluationError(`${key}: ${error.message}`) : error;
    }
  };
}

/** The columns that a connector's expressions see: the record's, then the computed ones in order. */
export class RowScope implements Scope {
  readonly frame = emptyFrame();
  readonly zone: Zone;
  readonly columns: Map<string, Compiled>;
  private readonly computed = new Map<string, Expression>();
  private readonly depths = new Map<string, number>();

  constructor(
    connector: Connector,
    readonly schema: Schema,
  ) {
    this.zone = requireZone(connector.timeZone, 'timeZone');
    this.columns = columnsOf(schema, this.frame);
    for (const [name, column] of Object.entries(connector.schema ?? {})) {
      if (typeof column === 'string' || column.as === undefined) continue;
      const key = `schema.${name}`;
      if (this.columns.has(name)) throw invalid(key, 'the record has a column of this name', 'Rename this one.');
      const term = this.term(key, column.as, column.type);
      const depth = this.depthOf(term.node);
      if (depth > MAX_NESTING)
        throw invalid(key, `with the columns it uses, it is over ${MAX_NESTING} levels deep`, 'Simplify it.');
      this.depths.set(name, depth);
      this.columns.set(name, remembered(term, this.frame));
      this.computed.set(name, term.node);
    }
  }

  /** Compiles the SQL text of the setting at `key`, cast to `typeText` if that is given. */
  term(key: string, text: string, typeText?: string): Term {
    return underKey(key, () => {
      const value = parseExpression(text);
      const node: Expression =
        typeText === undefined
          ? value
          : { kind: 'cast', value, type: parseType(typeText), safe: false, span: value.span };
      const compiled = compile(node, this);
      const evaluate = node.kind === 'column' ? compiled.evaluate : naming(key, compiled.evaluate);
      return { ...compiled, evaluate, type: storedType(compiled, node), node };
    });
  }

  /** The column that the setting at `key` names. */
  column(key: string, name: string): Term {
    if (this.columns.has(name)) return this.term(key, printName(name));
    throw invalid(key, `there is no column ${name}`, suggest(name, [...this.columns.keys()]));
  }

  /** What each column is that the expressions use, directly or through a computed one. */
  describeColumns(nodes: readonly Expression[]): string[] {
    const used = new Map<string, string>();
    const visit = (node: Expression): void => {
      for (const part of partsOf(node)) visit(part);
      if (node.kind !== 'column' || used.has(node.name)) return;
      const definition = this.computed.get(node.name);
      const type = this.columns.get(node.name)?.type as SqlType;
      used.set(node.name, definition ? `AS ${printExpression(definition)}` : formatType(type));
      if (definition) visit(definition);
    };
    for (const node of nodes) visit(node);
    return [...used].map(([name, what]) => `${printName(name)} ${what}`);
  }

  private depthOf(node: Expression): number {
    if (node.kind === 'column') return 1 + (this.depths.get(node.name) ?? 0);
    return 1 + partsOf(node).reduce((most, part) => Math.max(most, this.depthOf(part)), 0);
  }
}
