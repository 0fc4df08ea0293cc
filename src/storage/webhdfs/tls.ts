import { readFile } from 'node:fs/promises';
import { Agent, type AgentOptions } from 'node:https';
import { createSecureContext } from 'node:tls';
import { messageOf, SinkError } from '../../base/errors.js';
import type { StorageSettings } from '../../config/schema/storage.js';

async function readPem(file: string | undefined, key: string): Promise<string | undefined> {
  if (file === undefined) return undefined;
  const place = `sink.tls.${key}`;
  const text = await readFile(file, 'utf8').catch((error) => {
    throw new SinkError('CONFIG_INVALID', `Cannot read ${file} (${error.code})`, { place, fix: 'Correct the path.' });
  });
  if (text.includes('-----BEGIN')) return text;
  const fix = 'Export it as PEM. For a Java truststore: keytool -list -rfc -keystore FILE > ca.pem';
  throw new SinkError('CONFIG_INVALID', `${file} is not a PEM file`, { place, fix });
}

export async function loadTls(
  tls: StorageSettings['tls'] = {},
): Promise<{ Agent: typeof Agent; options: AgentOptions }> {
  const [ca, cert, key] = await Promise.all((['ca', 'cert', 'key'] as const).map((name) => readPem(tls[name], name)));
  try {
    const secureContext = createSecureContext({ ca, cert, key, passphrase: tls.keyPassword });
    const anyHost = tls.checkHostname === false && { checkServerIdentity: (): undefined => undefined };
    return { Agent, options: { secureContext, ...anyHost } };
  } catch (error) {
    throw new SinkError('CONFIG_INVALID', `The certificate or key cannot be used: ${messageOf(error)}`, {
      place: 'sink.tls',
      fix: 'Check that `key` belongs to `cert`, and that `keyPassword` is right.',
    });
  }
}
