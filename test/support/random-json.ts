import { toJsonText } from '../../src/base/render.js';
import type { SqlType } from '../../src/base/sql-type.js';
import type { Value } from '../../src/base/value.js';
import type { Random } from './random.js';

const STRAYS = ['null', 'true', '-1.5e+3', '"\\ud800 \\" é"', '[]', '{}', '[1,{"c0":[null,"]"]}]', '{"f0":{"}":0}}'];

/** Writes values as JSON in any of the ways that a producer may: order, spaces, escapes, stray and missing keys. */
export class JsonSpeller {
  constructor(private readonly random: Random) {}

  spell(value: Value, type: SqlType): string {
    return this.space() + this.bare(value, type) + this.space();
  }

  private bare(value: Value, type: SqlType): string {
    const { random } = this;
    if (value === null) return 'null';
    if (type.kind === 'ARRAY')
      return this.join(
        '[]',
        (value as Value[]).map((item) => this.spell(item, type.element)),
      );
    if (type.kind === 'MAP') {
      const entries = (value as Value[][]).map(([key, item]) => {
        const text = toJsonText(key, type.key);
        return this.member(text.startsWith('"') ? JSON.parse(text) : text, this.spell(item, type.value));
      });
      return this.join('{}', entries);
    }
    if (type.kind === 'ROW') {
      const members = type.fields.flatMap((field, i) => {
        const cell = (value as Value[])[i];
        return cell === null && random.chance(0.5) ? [] : [this.member(field.name, this.spell(cell, field.type))];
      });
      while (random.chance(0.2)) members.push(this.member(`c0${random.below(1000)}`, random.pick(STRAYS)));
      return this.join('{}', random.chance(0.5) ? members : random.shuffled(members));
    }
    const text = toJsonText(value, type);
    if (text.startsWith('"')) return this.quote(JSON.parse(text));
    return random.chance(0.1) ? this.quote(text) : text;
  }

  private member(name: string, value: string): string {
    return `${this.space()}${this.quote(name)}${this.space()}:${value}`;
  }

  private join(brackets: string, parts: string[]): string {
    return brackets[0] + (parts.join(',') || this.space()) + brackets[1];
  }

  private quote(text: string): string {
    if (this.random.chance(0.8)) return JSON.stringify(text);
    const escaped = (unit: string): string => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`;
    const pieces = [...text].map((character) =>
      this.random.chance(0.5) ? character.split('').map(escaped).join('') : JSON.stringify(character).slice(1, -1),
    );
    return `"${pieces.join('').replaceAll('/', '\\/')}"`;
  }

  private space(): string {
    return this.random.chance(0.8) ? '' : this.random.pick([' ', ' ', '\n  ', '\t', '\r\n']);
  }
}

const TOKENS = [...'{}[]",:\\-+.eE0 9\n\0', '\\u', '\\ud83d', 'null', 'true', 'false', '1e999', '\ufeff', 'é'];

/** One to three small edits: a byte changed, a token put in, a piece cut out or repeated, the end cut off. */
export function mutate(random: Random, original: Uint8Array): Buffer {
  let bytes = Buffer.from(original);
  for (let edits = random.pick([1, 1, 2, 3]); edits > 0; edits--) {
    const at = random.below(bytes.length + 1);
    const to = at + random.pick([0, 1, 1, random.below(12)]);
    const pieces = [[], [random.below(256)], random.pick(TOKENS), bytes.subarray(random.below(at), at)];
    const rest = random.chance(0.05) ? [] : [bytes.subarray(to)];
    bytes = Buffer.concat([bytes.subarray(0, at), Buffer.from(random.pick(pieces)), ...rest]);
  }
  return bytes;
}
