import { Composer, CST, type Document, type ErrorCode, isAlias, isMap, isScalar, isSeq, Lexer, Parser } from 'yaml';
import { MAX_NESTING } from '../base/limits.js';
import type { JobText } from './job-text.js';
import { type Entry, mapNode, type ScalarNode, type TreeNode } from './tree.js';
import { REFERENCE } from './variables.js';

const MAX_TOKENS = 500_000;
const MAX_VALUES = 100_000;

const QUOTE_IT = 'Put the value in quotes.';
const ALIGN_IT = 'Start the keys of one section in the same column. Put a value that holds ": " in quotes.';

/** The library's own messages quote the file, and so might show a password. */
const SYNTAX_FAULTS: Partial<Record<ErrorCode, [string, string]>> = {
  TAB_AS_INDENT: ['this line is indented with a tab', 'Indent with spaces.'],
  BAD_INDENT: ['the indentation is wrong here, or a bracket above is not closed', ALIGN_IT],
  BLOCK_AS_IMPLICIT_KEY: ['a key starts inside a value', ALIGN_IT],
  MULTILINE_IMPLICIT_KEY: ['this line is not "key: value"', 'Put a colon and a space after the key.'],
  MISSING_CHAR: ['a quote, bracket, comma or colon is missing here or above', 'Add it.'],
  BAD_DQ_ESCAPE: ['this backslash starts no known escape', 'Use single quotes, or double the backslash.'],
  BAD_SCALAR_START: ['a value cannot start with this character', QUOTE_IT],
  TAG_RESOLVE_FAILED: ['a value that starts with ! is a YAML tag', QUOTE_IT],
};

/** So that `[${BROKERS:-a:1,b:1}]` is one value, YAML's punctuation in a reference hides as non-characters. */
const PUNCTUATION = '{}[],:#';
const HIDDEN = 0xfdd0;

/** A line's indentation, dashes and key: all that comes before its value. */
const LINE_START = /^[ \u00A0-]*(?:[\w.-]{1,200}:[ \u00A0]+)?/gm;

function hideReferences(text: string): string {
  const hide = (char: string): string => String.fromCharCode(HIDDEN + PUNCTUATION.indexOf(char));
  return text.replace(REFERENCE, (reference) => reference.replace(/[{}[\],:#]/g, hide));
}

function reveal(text: string): string {
  const show = (char: string): string => PUNCTUATION[char.charCodeAt(0) - HIDDEN];
  return text.replace(/\$\uFDD0[^\uFDD0\uFDD1]*\uFDD1?/g, (reference) => reference.replace(/[\uFDD0-\uFDD6]/g, show));
}

function tooDeep(file: JobText, offset: number): Error {
  return file.error(offset, `this is nested more than ${MAX_NESTING} deep`, 'Check the brackets and aliases.');
}

/** Parses token by token, to stop at a limit before the recursive composer sees the document. */
function* boundedTokens(file: JobText): Generator<CST.Token> {
  const parser = new Parser();
  // No-break spaces come with text copied from web pages, and look like indentation.
  const text = file.text.replace(LINE_START, (start) => start.replaceAll('\u00A0', ' '));
  let count = 0;
  for (const lexeme of new Lexer().lex(hideReferences(text))) {
    yield* parser.next(lexeme);
    if (parser.stack.length > MAX_NESTING) throw tooDeep(file, parser.offset);
    if (lexeme !== CST.SCALAR && ++count > MAX_TOKENS) throw tooMany(file, parser.offset);
  }
  yield* parser.end();
}

function tooMany(file: JobText, offset: number): Error {
  return file.error(offset, 'the file holds too many values, counting aliases', 'Check that it is a connector file.');
}

function treeOf(file: JobText, document: Document.Parsed, budget: { values: number }): TreeNode {
  const anchors = new Map<string, unknown>();

  function entriesOf(pairs: readonly { key: unknown; value: unknown }[], offset: number, depth: number): Entry[] {
    const own: Entry[] = [];
    const merged = new Map<string, Entry>();
    for (const pair of pairs) {
      const key = convert(pair.key, offset, depth);
      if (key.kind !== 'scalar') throw file.error(key.offset, 'a key must be plain text', QUOTE_IT);
      const node = convert(pair.value, key.offset, depth);
      const merges = key.text === '<<' && file.text[key.offset] === '<';
      if (!merges) own.push({ name: key.text, offset: key.offset, node });
      else {
        for (const source of node.kind === 'list' ? node.items : [node]) {
          if (source.kind !== 'map')
            throw file.error(key.offset, '<< merges sections only', 'Give it an alias of one.');
          for (const entry of source.entries) if (!merged.has(entry.name)) merged.set(entry.name, entry);
        }
      }
    }
    for (const entry of own) merged.delete(entry.name);
    return [...merged.values(), ...own];
  }

  function convert(node: unknown, near: number, depth: number): TreeNode {
    if (depth > MAX_NESTING) throw tooDeep(file, near);
    if (--budget.values < 0) throw tooMany(file, near);
    if (isAlias(node)) {
      const offset = node.range?.[0] ?? near;
      if (!anchors.has(node.source)) throw file.error(offset, 'a value that starts with * is a YAML alias', QUOTE_IT);
      return convert(anchors.get(node.source), offset, depth + 1);
    }
    if (!isScalar(node) && !isMap(node) && !isSeq(node)) return { kind: 'scalar', offset: near, text: '', value: null };
    if (node.anchor) anchors.set(node.anchor, node);
    const offset = node.range?.[0] ?? near;
    if (isMap(node)) return mapNode(file, offset, entriesOf(node.items, offset, depth + 1));
    if (isSeq(node)) return { kind: 'list', offset, items: node.items.map((item) => convert(item, offset, depth + 1)) };
    const text = reveal(node.source ?? String(node.value));
    const isText = node.value !== null && typeof node.value !== 'number' && typeof node.value !== 'boolean';
    return { kind: 'scalar', offset, text, value: isText ? text : (node.value as ScalarNode['value']) };
  }

  return convert(document.contents, 0, 0);
}

/** The file's documents, less the empty ones. */
export function parseYaml(file: JobText): TreeNode[] {
  const budget = { values: MAX_VALUES };
  const trees: TreeNode[] = [];
  for (const document of new Composer({ uniqueKeys: false }).compose(boundedTokens(file))) {
    const fault = document.errors[0] ?? document.warnings.find(({ code }) => code === 'TAG_RESOLVE_FAILED');
    if (fault) {
      const unknown = ['this is not valid YAML', 'Check the quotes, brackets and indentation.'] as const;
      const [message, fix] = SYNTAX_FAULTS[fault.code] ?? unknown;
      throw file.error(fault.pos[0], message, fix);
    }
    trees.push(treeOf(file, document, budget));
  }
  return trees.filter((tree) => tree.kind !== 'scalar' || tree.value !== null);
}
