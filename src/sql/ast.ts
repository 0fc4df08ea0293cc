import type { SqlType } from '../base/sql-type.js';
import type { Span } from './error.js';

export type LiteralForm = 'null' | 'boolean' | 'number' | 'string' | 'binary' | 'DATE' | 'TIME' | 'TIMESTAMP';

export interface CaseBranch {
  readonly when: readonly Expression[];
  readonly result: Expression;
}

export type Expression = { readonly span: Span } & (
  | { readonly kind: 'literal'; readonly form: LiteralForm; readonly text: string }
  | { readonly kind: 'interval'; readonly unit: 'millis' | 'months'; readonly amount: number }
  | { readonly kind: 'column'; readonly name: string }
  /** `a.b`, which is also how a column with its table's name before it is parsed. */
  | { readonly kind: 'field'; readonly of: Expression; readonly name: string }
  /**
   * A function, by its upper-case name, or an operator: `+`, `AND`, `NOT`, `NEGATE`, `IS NULL`, `NOT LIKE`, `ITEM`.
   * Keyword forms become plain calls, so `SUBSTRING(s FROM 2)` is `SUBSTRING(s, 2)`.
   */
  | { readonly kind: 'call'; readonly name: string; readonly args: readonly Expression[] }
  | { readonly kind: 'cast'; readonly value: Expression; readonly type: SqlType; readonly safe: boolean }
  | {
      readonly kind: 'case';
      readonly operand?: Expression;
      readonly branches: readonly CaseBranch[];
      readonly otherwise?: Expression;
    }
);

/** A copy whose direct parts have passed through `change`. */
export function mapParts(node: Expression, change: (part: Expression) => Expression): Expression {
  switch (node.kind) {
    case 'field':
      return { ...node, of: change(node.of) };
    case 'call':
      return { ...node, args: node.args.map((arg) => change(arg)) };
    case 'cast':
      return { ...node, value: change(node.value) };
    case 'case':
      return {
        ...node,
        operand: node.operand && change(node.operand),
        branches: node.branches.map(({ when, result }) => ({
          when: when.map((part) => change(part)),
          result: change(result),
        })),
        otherwise: node.otherwise && change(node.otherwise),
      };
    default:
      return node;
  }
}

export function partsOf(node: Expression): Expression[] {
  const parts: Expression[] = [];
  mapParts(node, (part) => {
    parts.push(part);
    return part;
  });
  return parts;
}

/** Walks from the top. Where `replace` gives an expression, that takes the node's place and is not entered. */
export function rewrite(node: Expression, replace: (node: Expression) => Expression | undefined): Expression {
  return replace(node) ?? mapParts(node, (part) => rewrite(part, replace));
}
