import { createPrivateKey, type KeyObject, X509Certificate } from 'node:crypto';
import { readJks } from './keystore-jks.js';
import { type Keystore, KeystoreError, type KeystorePasswords } from './keystore-types.js';

const PEM_CERTIFICATE = /-----BEGIN CERTIFICATE-----[^-]+-----END CERTIFICATE-----/g;
const PEM_KEY = /-----BEGIN [A-Z ]*PRIVATE KEY-----[\s\S]+?-----END [A-Z ]*PRIVATE KEY-----/g;
const DER_SEQUENCE = 0x30;

/** Reads a JKS, PKCS12, PEM or DER file, whatever it is called: Java, too, opens a `.jks` that is really PKCS12. */
export async function readKeystore(bytes: Buffer, passwords: KeystorePasswords): Promise<Keystore> {
  try {
    if (/^(feedfeed|cececece)/.test(bytes.toString('hex', 0, 4))) return readJks(bytes, passwords);
    if (bytes.includes('-----BEGIN ')) return readPem(bytes.toString(), passwords);
    if (bytes[0] !== DER_SEQUENCE) throw new KeystoreError('it is not a JKS, PKCS12 or PEM file');
    // A certificate starts with another sequence, and PKCS12 with its version.
    if (bytes[4] === DER_SEQUENCE) return { certificates: [new X509Certificate(bytes)], keys: () => [] };
    return (await import('./keystore-pkcs12.js')).readPkcs12(bytes, passwords);
  } catch (error) {
    throw error instanceof KeystoreError ? error : new KeystoreError('it is damaged');
  }
}

/** Java's properties hold PEM on one line, with spaces for the line breaks. */
function withLineBreaks(block: string): string {
  return block.replace(
    /(?<=-----)[\sA-Za-z0-9+/=]{64,}(?=-----END)/,
    (body) => `\n${body.trim().replace(/\s+/g, '\n')}\n`,
  );
}

function readPem(text: string, passwords: KeystorePasswords): Keystore {
  const blocks = (pattern: RegExp): string[] => (text.match(pattern) ?? []).map(withLineBreaks);
  const readKey = (key: string): KeyObject => {
    try {
      return createPrivateKey({ key, passphrase: passwords.key ?? passwords.store ?? '' });
    } catch {
      throw new KeystoreError(key.includes('ENCRYPTED') ? "the key's password is wrong" : 'its key is damaged');
    }
  };
  return {
    certificates: blocks(PEM_CERTIFICATE).map((block) => new X509Certificate(block)),
    keys: () => blocks(PEM_KEY).map(readKey),
  };
}

/** The first key that has a certificate, and that certificate's chain, as PEM for `node:tls`. */
export function identityOf({ certificates, keys }: Keystore): { key: string; cert: string } {
  for (const key of keys()) {
    const chain: X509Certificate[] = [];
    let link = certificates.find((certificate) => certificate.checkPrivateKey(key));
    while (link !== undefined && !chain.includes(link)) {
      const issued: X509Certificate = link;
      chain.push(issued);
      link = certificates.find((issuer) => issued.checkIssued(issuer) && issued.verify(issuer.publicKey));
    }
    if (chain.length > 0) return { key: key.export({ type: 'pkcs8', format: 'pem' }).toString(), cert: chain.join('') };
  }
  throw new KeystoreError('it holds no private key with a matching certificate');
}

/** Every certificate, as PEM for `node:tls`. */
export function authoritiesOf({ certificates }: Keystore): string[] {
  if (certificates.length === 0) throw new KeystoreError('it holds no certificate');
  return certificates.map(String);
}
