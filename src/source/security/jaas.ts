import { badSetting } from '../bad-setting.js';

export interface JaasEntry {
  /** The login module's class, without its package. */
  readonly module: string;
  readonly options: ReadonlyMap<string, string>;
}

const TOKEN = /\s+|\/\*[\s\S]*?\*\/|\/\/.*|"((?:[^"\\]|\\[\s\S])*)"|'((?:[^'\\]|\\[\s\S])*)'|([=;])|([^\s=;"']+)/y;
const ESCAPES: Readonly<Record<string, string>> = { a: '\x07', b: '\b', f: '\f', n: '\n', r: '\r', t: '\t', v: '\v' };

interface Token {
  readonly text: string;
  readonly isSign: boolean;
}

/** As java.io.StreamTokenizer does, which is what Kafka reads this with. */
function unescaped(text: string): string {
  return text.replace(/\\(?:([0-3][0-7]{2}|[0-7]{1,2})|([\s\S]))/g, (_, octal?: string, other = '') =>
    octal === undefined ? (ESCAPES[other] ?? other) : String.fromCharCode(Number.parseInt(octal, 8)),
  );
}

/** No part of the text is quoted, as any part may be a password. */
function malformed(problem: string): Error {
  return badSetting(
    'properties.sasl.jaas.config',
    `sasl.jaas.config cannot be read: ${problem}.`,
    'Write it as `org.apache.kafka.common.security.plain.PlainLoginModule required username="…" password="…";`.',
  );
}

function tokenize(text: string): Token[] {
  const tokens: Token[] = [];
  for (TOKEN.lastIndex = 0; TOKEN.lastIndex < text.length; ) {
    const match = TOKEN.exec(text);
    if (match === null) throw malformed('a quote is not closed');
    const [, doubleQuoted, singleQuoted, sign, word] = match;
    const quoted = doubleQuoted ?? singleQuoted;
    if (quoted !== undefined) tokens.push({ text: unescaped(quoted), isSign: false });
    else if (sign ?? word) tokens.push({ text: sign ?? word, isSign: sign !== undefined });
  }
  return tokens;
}

/** Reads `some.LoginModule required key="value" ...;`. */
export function parseJaas(text: string): JaasEntry {
  const [module, flag, ...rest] = tokenize(text);
  if (!/^(required|requisite|sufficient|optional)$/i.test(flag?.text ?? '')) {
    throw malformed('it must start with a login module and a flag such as `required`');
  }
  if (rest.at(-1)?.isSign && rest.at(-1)?.text === ';') rest.pop();
  const options = new Map<string, string>();
  for (let at = 0; at < rest.length; at += 3) {
    const [key, equals, value] = rest.slice(at, at + 3);
    if (key.isSign || !equals?.isSign || equals.text !== '=' || value === undefined || value.isSign) {
      throw malformed(`option ${at / 3 + 1} is not a key, "=" and a value`);
    }
    options.set(key.text, value.text);
  }
  return { module: module.text.slice(module.text.lastIndexOf('.') + 1), options };
}
