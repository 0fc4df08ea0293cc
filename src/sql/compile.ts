import type { RowColumn } from '../base/columns/index.js';
import { SinkError } from '../base/errors.js';
import { nearest } from '../base/nearest.js';
import type { Schema, SqlType } from '../base/sql-type.js';
import { UTC } from '../base/time/zone.js';
import type { Value } from '../base/value.js';
import type { Expression } from './ast.js';
import { cast, castAdvice, safeCast } from './cast.js';
import {
  type Compiled,
  constant,
  EvaluationError,
  emptyFrame,
  type Frame,
  fromColumn,
  remembered,
  strict,
} from './compiled.js';
import { SqlError } from './error.js';
import { Call, type Environment } from './functions/call.js';
import { equality, junction } from './functions/comparison.js';
import { FUNCTIONS } from './functions/index.js';
import { choice } from './functions/logic.js';
import { compileLiteral } from './literal.js';
import { suggest } from './suggest.js';
import { BOOLEAN, isStorable, typeName } from './types.js';

/** What an expression can see. */
export interface Scope extends Environment {
  readonly columns: ReadonlyMap<string, Compiled>;
}

type Of<Kind> = Extract<Expression, { kind: Kind }>;

/** The columns of a frame whose rows have that schema. */
export function columnsOf(schema: Schema, frame: Frame): Map<string, Compiled> {
  return new Map(schema.map(({ name, type }, index) => [name, fromColumn(type, () => frame.columns[index])]));
}

function compileColumn({ name, span }: Of<'column'>, { columns }: Scope): Compiled {
  const column = columns.get(name);
  if (!column) throw new SqlError(`there is no column ${name}`, span, suggest(name, [...columns.keys()]));
  return column;
}

function compileField({ of, name, span }: Of<'field'>, scope: Scope): Compiled {
  const row = compile(of, scope);
  if (row.type.kind !== 'ROW') {
    const fix = row.type.kind === 'MAP' ? `Write ['${name}'].` : 'A name that holds a dot goes in `backquotes`.';
    throw new SqlError(`${typeName(row.type)} has no field ${name}`, span, fix);
  }
  const names = row.type.fields.map((field) => field.name);
  const index = names.indexOf(name);
  if (index < 0) throw new SqlError(`there is no field ${name}`, span, suggest(name, names));
  const { type } = row.type.fields[index];
  const { column } = row;
  if (column) return fromColumn(type, () => (column() as RowColumn).fields[index]);
  return strict(type, [row], (fields: Value[]) => fields[index]);
}

/** Each argument may be read more than once, as by BETWEEN, so nested calls keep their last value. */
function callOn(name: string, node: Expression, args: readonly Expression[], scope: Scope): Call {
  const compiled = args.map((arg) => compile(arg, scope));
  const rereads = /^(CASE|NULLIF|(NOT )?(IN|BETWEEN))$/.test(name);
  if (rereads && compiled.length > 0) compiled[0] = remembered(compiled[0], scope.frame);
  return new Call(name, compiled, { call: node.span, args: args.map((arg) => arg.span) }, scope);
}

function compileCall(node: Of<'call'>, scope: Scope): Compiled {
  const definition = FUNCTIONS.get(node.name);
  if (definition) return definition(callOn(node.name, node, node.args, scope));
  const near = nearest(node.name, FUNCTIONS.keys());
  const fix = near
    ? `Did you mean ${near}?`
    : 'Use the functions in docs/expressions.md. User-defined ones cannot run here.';
  throw new SqlError(`there is no function ${node.name}`, node.span, fix);
}

function compileCast({ value, type, safe, span }: Of<'cast'>, scope: Scope): Compiled {
  const from = compile(value, scope);
  const result = (safe ? safeCast : cast)(from, type, scope.zone);
  if (result) return result;
  throw new SqlError(`${typeName(from.type)} cannot be cast to ${typeName(type)}`, span, castAdvice(from.type, type));
}

function compileCase(node: Of<'case'>, scope: Scope): Compiled {
  const { operand, branches, otherwise } = node;
  const tests = callOn('CASE', node, [...(operand ? [operand] : []), ...branches.flatMap(({ when }) => when)], scope);
  let index = operand ? 1 : 0;
  const nextTest = (): Compiled =>
    operand ? equality(tests, tests.args[0], tests.args[index++]) : tests.arg(index++, BOOLEAN);
  const conditions = branches.map(({ when }) => junction(true, when.map(nextTest)));
  const results = callOn(
    'CASE',
    node,
    [...branches.map(({ result }) => result), ...(otherwise ? [otherwise] : [])],
    scope,
  );
  return choice(results, conditions, results.args);
}

function compileNode(node: Expression, scope: Scope): Compiled {
  switch (node.kind) {
    case 'literal':
      return compileLiteral(node.form, node.text);
    case 'interval':
      return constant({ kind: 'INTERVAL', unit: node.unit }, node.amount);
    case 'column':
      return compileColumn(node, scope);
    case 'field':
      return compileField(node, scope);
    case 'call':
      return compileCall(node, scope);
    case 'cast':
      return compileCast(node, scope);
    case 'case':
      return compileCase(node, scope);
  }
}

/** Checks the types and builds closures. Throws SqlError, also for a constant part that has no value. */
export function compile(node: Expression, scope: Scope): Compiled {
  try {
    return compileNode(node, scope);
  } catch (error) {
    if (!(error instanceof EvaluationError)) throw error;
    throw new SqlError(
      error.message,
      node.span,
      error.cause instanceof SinkError ? error.cause.fix : 'Correct the value.',
    );
  }
}

/** The type of a column that would hold the result. */
export function storedType({ type }: Compiled, node: Expression): SqlType {
  if (isStorable(type)) return type;
  const fix = type.kind === 'NULL' ? 'Give it a type, as CAST(NULL AS STRING).' : 'Add it to a date or a time.';
  throw new SqlError(`a column cannot hold a bare ${type.kind}`, node.span, fix);
}

/** Checks an expression over columns of that schema. */
export function typeOfExpression(node: Expression, schema: Schema): SqlType {
  const frame = emptyFrame();
  return storedType(compile(node, { frame, zone: UTC, columns: columnsOf(schema, frame) }), node);
}
