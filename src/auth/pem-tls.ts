import { readFileSync } from 'node:fs';
import { type ConnectionOptions, createSecureContext } from 'node:tls';
import { messageOf, SinkError } from '../base/errors.js';
import type { PemTlsSettings } from '../config/schema/tls.js';

function readPem(file: string | undefined, place: string): string | undefined {
  if (file === undefined) return undefined;
  let text: string;
  try {
    text = readFileSync(file, 'utf8');
  } catch (error) {
    const { code } = error as NodeJS.ErrnoException;
    throw new SinkError('CONFIG_INVALID', `Cannot read ${file} (${code})`, { place, fix: 'Correct the path.' });
  }
  if (text.includes('-----BEGIN')) return text;
  const fix = 'Export it as PEM. For a Java truststore: keytool -list -rfc -keystore FILE > ca.pem';
  throw new SinkError('CONFIG_INVALID', `${file} is not a PEM file`, { place, fix });
}

/** Options for `tls.connect`. `place` is the section's key, as `sink.tls`. */
export function loadPemTls(tls: PemTlsSettings, place: string): ConnectionOptions {
  const [ca, cert, key] = (['ca', 'cert', 'key'] as const).map((name) => readPem(tls[name], `${place}.${name}`));
  if ((cert === undefined) !== (key === undefined)) {
    const fix = 'Set both `cert` and `key`. They may name the same file.';
    throw new SinkError('CONFIG_INVALID', 'A client certificate is of no use without its key', { place, fix });
  }
  try {
    const secureContext = createSecureContext({ ca, cert, key, passphrase: tls.keyPassword });
    return { secureContext, ...(tls.checkHostname === false && { checkServerIdentity: (): undefined => undefined }) };
  } catch (error) {
    throw new SinkError('CONFIG_INVALID', `The certificate or key cannot be used: ${messageOf(error)}`, {
      place,
      fix: 'Check that `key` belongs to `cert`, and that `keyPassword` is right.',
    });
  }
}
