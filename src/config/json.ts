import { type Node, type ParseError, parseTree, printParseErrorCode } from 'jsonc-parser';
import { MAX_NESTING } from '../base/limits.js';
import type { JobText } from './job-text.js';
import { mapNode, type TreeNode } from './tree.js';

const SYNTAX_FAULTS: Record<string, [string, string]> = {
  CommaExpected: ['a comma is missing before this', 'Add it.'],
  ColonExpected: ['a colon is missing after the key', 'Add it.'],
  CloseBraceExpected: ['a } is missing', 'Add it.'],
  CloseBracketExpected: ['a ] is missing', 'Add it.'],
  EndOfFileExpected: ['there is more text after the job', 'Remove it, or check the brackets above.'],
  UnexpectedEndOfString: ['this string is not closed on its line', 'Add the closing quote.'],
  UnexpectedEndOfComment: ['this comment is not closed', 'End it with */.'],
  InvalidEscapeCharacter: ['this string holds an escape that JSON lacks', 'Write \\u0001 for \\001, and \\\\ for \\.'],
  InvalidCharacter: ['this string holds a control character', 'Write it as an escape, such as \\t or \\u0001.'],
};

const TOKEN = /"(?:\\.|[^"\\\n])*"?|\/\/.*|\/\*[\s\S]*?(?:\*\/|$)|\$\{[^{}\n]*\}|[{}[\]\u00A0\u3000]/g;

/** Checks the nesting for the recursive parser, and stands a string of the same length in for each bare `${name}`. */
function prepare(file: JobText): string {
  let depth = 0;
  return file.text.replace(TOKEN, (token: string, offset: number) => {
    if (token === '}' || token === ']') depth = Math.max(0, depth - 1);
    if ((token === '{' || token === '[') && ++depth > MAX_NESTING) {
      throw file.error(offset, `this is nested more than ${MAX_NESTING} deep`, 'Check the brackets.');
    }
    if (token.trim() === '') return ' ';
    return token.startsWith('$') ? `"${' '.repeat(token.length - 2)}"` : token;
  });
}

function treeOf(file: JobText, node: Node): TreeNode {
  const { offset, children = [] } = node;
  if (node.type === 'array') return { kind: 'list', offset, items: children.map((item) => treeOf(file, item)) };
  if (node.type === 'object') {
    const entries = children.map(({ children: [key, value] = [] }) => ({
      name: key.value,
      offset: key.offset,
      node: treeOf(file, value),
    }));
    return mapNode(file, offset, entries);
  }
  const source = file.text.slice(offset, offset + node.length);
  const text = source.startsWith('"') ? node.value : source;
  return { kind: 'scalar', offset, text, value: node.type === 'string' ? text : node.value };
}

/** JSON as people write it: with comments, trailing commas and bare `${name}` values. */
export function parseJson(file: JobText): TreeNode {
  if (file.text.trim() === '') throw file.error(0, 'the file is empty', 'See connectors/chunjun.json for a job.');
  const errors: ParseError[] = [];
  const text = prepare(file);
  const refuse = (error: number, offset: number): never => {
    const unknown = ['this is not valid JSON', 'Put keys and text in straight double quotes.'] as const;
    const [message, fix] = SYNTAX_FAULTS[printParseErrorCode(error)] ?? unknown;
    throw file.error(offset, message, fix);
  };
  // Stop at the first fault: the parser's recovery could nest deeper than the brackets that were counted.
  errors.push = ({ error, offset }): never => refuse(error, offset);
  return treeOf(file, parseTree(text, errors, { allowTrailingComma: true }) as Node);
}
