import { basename, dirname, resolve } from 'node:path';
import { Document, isScalar, type Node, Pair, Scalar, YAMLMap, YAMLSeq } from 'yaml';
import { type Draft, isSettings, type Settings } from '../config/draft.js';
import { withAbsolutePaths } from '../config/paths.js';
import { maskSecrets, secretsOf, splitSecret } from '../config/secrets.js';
import { childShape, connectorShape, keysOf, mapText, type Shape, type TextSite } from '../config/shape.js';
import { escapeReferences } from '../config/variables.js';
import { type LoadOptions, readJob } from './load.js';

const COMMENT_WIDTH = 100;

/** Names an environment variable for each secret. Connectors that share a secret share its variable. */
class SecretVariables {
  private readonly values = new Map<string, string>();

  constructor(private readonly fileSecrets: readonly string[]) {}

  get names(): string[] {
    return [...this.values.keys()];
  }

  /** The text as a connector file must spell it. */
  spell(text: string, site: TextSite): string {
    const fromFile = this.fileSecrets.some((secret) => text.includes(secret));
    const parts = fromFile ? ['', text, ''] : splitSecret(text, site);
    if (!parts) return escapeReferences(text);
    const [before, secret, after] = parts;
    const words = [...site.path, ...(before === '' ? [] : ['password'])].join('_');
    const stem = words.replace(/(?<=[a-z])(?=[A-Z])|\W+/g, '_').toUpperCase();
    let name = stem;
    for (let n = 2; (this.values.get(name) ?? secret) !== secret; n++) name = `${stem}_${n}`;
    this.values.set(name, secret);
    return `${escapeReferences(before)}\${${name}}${escapeReferences(after)}`;
  }
}

/** Wrapped lines, each to follow a `#`. No control character is left that could end the comment. */
function comment(text: string): string {
  const lines = [''];
  for (const word of text.split(/[\s\p{Cc}]+/u)) {
    if (lines[lines.length - 1] !== '' && lines[lines.length - 1].length + word.length > COMMENT_WIDTH) lines.push('');
    lines[lines.length - 1] += ` ${word}`;
  }
  return lines.join('\n');
}

function scalarOf(value: unknown): Scalar {
  const scalar = new Scalar(value);
  // Unquoted, the loader gives a meaning to `<<`, to curly quotes and to a leading no-break space.
  if (typeof value === 'string' && /^<<$|^[^!-~\p{L}]|\p{Cc}/u.test(value)) scalar.type = Scalar.QUOTE_DOUBLE;
  return scalar;
}

function nodeOf(value: unknown, shape: Shape | undefined, key: string, draft: Draft): Node {
  if (isSettings(value)) return sectionOf(value, shape, `${key}.`, draft);
  if (Array.isArray(value)) {
    const list = new YAMLSeq();
    list.items = value.map((item, index) => nodeOf(item, childShape(shape, index), `${key}.${index}`, draft));
    list.flow = list.items.every(isScalar);
    return list;
  }
  return scalarOf(value);
}

/** Our own keys go in the reference's order, each under its description. Columns keep their order. */
function sectionOf(settings: Settings, shape: Shape | undefined, prefix: string, draft: Draft): YAMLMap {
  const known = keysOf(shape);
  const section = new YAMLMap();
  for (const name of Object.keys(settings).sort((a, b) => known.indexOf(a) - known.indexOf(b))) {
    const own = childShape(shape, name);
    const key = scalarOf(name);
    const node = nodeOf(settings[name], own, prefix + name, draft);
    const label = draft.labelOf(prefix + name);
    const isColumnPart = prefix.startsWith('schema.');
    if (known.includes(name) && own?.description && !isColumnPart) key.commentBefore = comment(own.description);
    if (label && label !== name && !(node instanceof YAMLMap)) node.comment = comment(`was ${label}`);
    key.spaceBefore = prefix === '' && section.items.length > 0;
    section.items.push(new Pair(key, node));
  }
  return section;
}

/**
 * Any job file as commented connector YAML that loads to the same connectors. Paths become absolute, so that the text
 * can be saved anywhere. Each secret becomes a reference to an environment variable.
 */
export async function convertJob(path: string, options: LoadOptions = {}): Promise<string> {
  const { drafts, connectors, notices, fileSecrets } = await readJob(path, options);
  const variables = new SecretVariables(fileSecrets);
  const documents = drafts.map((draft) => {
    const absolute = withAbsolutePaths(draft.input, dirname(resolve(path)));
    const settings = mapText(absolute, (text, site) => variables.spell(text, site));
    const document = new Document(sectionOf(settings, connectorShape(), '', draft));
    return document.toString({ lineWidth: 0, flowCollectionPadding: false, doubleQuotedAsJSON: true });
  });
  const secrets = [...fileSecrets, ...connectors.flatMap(secretsOf)];
  const heading = [
    `Converted from ${basename(path)}. Keep its name and path, and this file goes on with the same table.`,
    ...notices.map((notice) => `Note: ${maskSecrets(notice, secrets)}`),
    ...(variables.names.length > 0
      ? [`Secrets are left out. Set ${variables.names.join(', ')} in the environment.`]
      : []),
  ];
  return `${heading.map((text) => comment(text).replace(/^/gm, '#')).join('\n')}\n\n${documents.join('---\n')}`;
}
