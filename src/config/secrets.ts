import { SinkError } from '../base/errors.js';
import { mapText, type TextSite } from './shape.js';

const SECRET_NAME =
  /password|passwd|passphrase|secret|jaas|credential|token$|user[._-]?info|authorization|(private|api|access|keystore)[._-]?key$/i;
/** These name a secret's kind or place, and are not one. */
const ABOUT_A_SECRET =
  /[._-](source|provider|path|file|location|class|type|protocol|mechanism|algorithm|service\.name|scope|url)$/i;
/** Maps whose keys are columns or labels, so that one called `password` holds a type and no secret. */
const NOT_PROPERTIES = /^(schema|labels|sink\.columns|sink\.partitionBy)\./;
const URL_PASSWORD = /^([a-z][a-z0-9+.-]*:\/\/[^:/@]*:)(.+)(@[^@]*)$/is;
const JAAS_SECRET = /(?:password|secret|token)\w*\s*=\s*(?:"((?:\\.|[^"\\])*)"|'([^']*)'|([^\s;]+))/gi;

/** The text before, in and after a value's secret, if it holds one. */
export function splitSecret(text: string, site: TextSite): [string, string, string] | undefined {
  const url = URL_PASSWORD.exec(text);
  if (url) return [url[1], url[2], url[3]];
  const name = String(site.path.at(-1));
  const isProperty = site.inMap && !NOT_PROPERTIES.test(site.path.join('.'));
  if (isProperty && ABOUT_A_SECRET.test(name)) return undefined;
  const namedSecret = isProperty && SECRET_NAME.test(name);
  // A secret URL without a password, as most Redis addresses are, hides nothing.
  const markedSecret = site.isSecret && !/^[a-z][a-z0-9+.-]*:\/\/[^@?]*$/i.test(text);
  return text !== '' && (namedSecret || markedSecret) ? ['', text, ''] : undefined;
}

function percentDecoded(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    return text;
  }
}

/** Every secret in a connector, longest first, in each form in which a message might hold it. */
export function secretsOf(connector: object): string[] {
  const secrets = new Set<string>();
  mapText(connector, (text, site) => {
    const secret = splitSecret(text, site)?.[1];
    if (secret === undefined) return text;
    secrets.add(secret).add(percentDecoded(secret));
    for (const match of secret.matchAll(JAAS_SECRET)) secrets.add(match[1] ?? match[2] ?? match[3]);
    if (/user[._-]?info$/i.test(String(site.path.at(-1)))) secrets.add(secret.slice(secret.indexOf(':') + 1));
    return text;
  });
  secrets.delete('');
  return [...secrets].sort((a, b) => b.length - a.length);
}

export function maskSecrets(text: string, secrets: readonly string[]): string {
  return secrets.reduce((masked, secret) => masked.replaceAll(secret, '***'), text);
}

export function withoutSecrets({ code, message, place, fix }: SinkError, secrets: readonly string[]): SinkError {
  return new SinkError(code, maskSecrets(message, secrets), { place, fix: fix && maskSecrets(fix, secrets) });
}
