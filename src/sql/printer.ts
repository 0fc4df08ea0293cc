import { formatType, quoteName } from '../base/sql-type.js';
import type { Expression } from './ast.js';
import { Binding, INFIX, MILLIS_IN, NILADIC, RESERVED } from './grammar.js';

type Of<Kind> = Extract<Expression, { kind: Kind }>;

export function quoteText(text: string): string {
  return `'${text.replaceAll("'", "''")}'`;
}

/** The name, in backquotes if it needs them. */
export function printName(name: string): string {
  const word = name.toUpperCase();
  const plain =
    /^[A-Za-z_]\w*$/.test(name) && !RESERVED.has(word) && !/^(ARRAY|MAP|INTERVAL|BOTH|LEADING|TRAILING)$/.test(word);
  return plain ? name : quoteName(name);
}

function printLiteral({ form, text }: Of<'literal'>): string {
  if (form === 'string') return quoteText(text);
  if (form === 'binary') return `X${quoteText(text)}`;
  return form === 'DATE' || form === 'TIME' || form === 'TIMESTAMP' ? `${form} ${quoteText(text)}` : text;
}

function printInterval({ unit, amount }: Of<'interval'>): string {
  if (unit === 'months') return `INTERVAL '${amount}' MONTH`;
  const name = ['DAY', 'HOUR', 'MINUTE'].find((name) => amount % MILLIS_IN[name] === 0) ?? 'SECOND';
  return `INTERVAL '${amount / MILLIS_IN[name]}' ${name}`;
}

function bindingOf(node: Expression): number {
  if (node.kind === 'literal' && node.form === 'number') return node.text.startsWith('-') ? Binding.SIGN : Binding.ATOM;
  if (node.kind !== 'call') return Binding.ATOM;
  if (node.name === 'NOT') return Binding.NOT;
  if (node.name === 'NEGATE') return Binding.SIGN;
  if (node.name.startsWith('IS ')) return Binding.IS;
  return /^(NOT )?(IN|BETWEEN|LIKE|SIMILAR TO)$/.test(node.name)
    ? Binding.MATCH
    : (INFIX.get(node.name) ?? Binding.ATOM);
}

function operand(node: Expression, least: number): string {
  return bindingOf(node) < least ? `(${printExpression(node)})` : printExpression(node);
}

function list(nodes: readonly Expression[]): string {
  return nodes.map(printExpression).join(', ');
}

function printCall(node: Of<'call'>): string {
  const { name, args } = node;
  const binding = bindingOf(node);
  const [first, ...rest] = args;
  if (binding === Binding.ATOM) {
    if (name === 'ITEM' && args.length === 2) return `${operand(first, binding)}[${list(rest)}]`;
    if ((name === 'ARRAY' || name === 'MAP') && first) return `${name}[${list(args)}]`;
    return NILADIC.has(name) && !first ? name : `${name}(${list(args)})`;
  }
  if (name === 'NOT') return `NOT ${operand(first, binding)}`;
  if (name === 'NEGATE') return first.kind === 'literal' ? `-(${list(args)})` : `-${operand(first, Binding.ATOM)}`;
  const left = `${operand(first, binding)} ${name}`;
  if (name === 'IN' || name === 'NOT IN') return `${left} (${list(rest)})`;
  if (rest.length === 0) return left;
  if (INFIX.has(name)) return `${left} ${rest.map((arg) => operand(arg, binding + 1)).join(` ${name} `)}`;
  return `${left} ${rest.map((arg) => operand(arg, Binding.ADD)).join(name.endsWith('BETWEEN') ? ' AND ' : ' ESCAPE ')}`;
}

/** Canonical text that parses back to the same expression. */
export function printExpression(node: Expression): string {
  switch (node.kind) {
    case 'literal':
      return printLiteral(node);
    case 'interval':
      return printInterval(node);
    case 'column':
      return printName(node.name);
    case 'field':
      return `${operand(node.of, node.of.kind === 'literal' ? Binding.ATOM + 1 : Binding.ATOM)}.${printName(node.name)}`;
    case 'call':
      return printCall(node);
    case 'cast':
      return `${node.safe ? 'TRY_CAST' : 'CAST'}(${printExpression(node.value)} AS ${formatType(node.type)})`;
    case 'case': {
      const words = ['CASE', ...(node.operand ? [printExpression(node.operand)] : [])];
      for (const { when, result } of node.branches) words.push('WHEN', list(when), 'THEN', printExpression(result));
      if (node.otherwise) words.push('ELSE', printExpression(node.otherwise));
      return `${words.join(' ')} END`;
    }
  }
}
