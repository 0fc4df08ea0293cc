import { createHash, createPrivateKey, type KeyObject, X509Certificate } from 'node:crypto';
import { type Keystore, KeystoreError, type KeystorePasswords } from './keystore-types.js';

const SHA1_BYTES = 20;
const PRIVATE_KEY_ENTRY = 1;
const TRUSTED_ENTRY = 2;
const JKS_MAGIC = 0xfeedfeed;
const CONVERT = 'convert it with `keytool -importkeystore -deststoretype PKCS12`';

function sha1(...parts: (Buffer | string)[]): Buffer {
  return parts.reduce((hash, part) => hash.update(part), createHash('sha1')).digest();
}

function utf16(password: string): Buffer {
  return Buffer.from(password, 'utf16le').swap16();
}

/** Reads Java's own format. Of its variant JCEKS, only the certificates. */
export function readJks(bytes: Buffer, passwords: KeystorePasswords): Keystore {
  const content = bytes.subarray(0, -SHA1_BYTES);
  // As in Java, the password only guards against changes, and a truststore can be read without it.
  if (
    passwords.store &&
    !sha1(utf16(passwords.store), 'Mighty Aphrodite', content).equals(bytes.subarray(-SHA1_BYTES))
  ) {
    throw new KeystoreError('the password is wrong, or the file is damaged');
  }

  let at = 0;
  const take = (length: number): Buffer => {
    at += length;
    if (at > content.length) throw new KeystoreError('it is cut short');
    return content.subarray(at - length, at);
  };
  const count = (): number => take(4).readUInt32BE();
  const skipText = (): Buffer => take(take(2).readUInt16BE());
  const isJks = count() === JKS_MAGIC;
  const version = count();
  const certificates: X509Certificate[] = [];
  const protectedKeys: Buffer[] = [];
  for (let entries = count(); entries > 0; entries--) {
    const kind = count();
    if (kind !== PRIVATE_KEY_ENTRY && kind !== TRUSTED_ENTRY)
      throw new KeystoreError(`it holds a secret key; ${CONVERT}`);
    skipText(); // alias
    take(8); // date
    if (kind === PRIVATE_KEY_ENTRY) protectedKeys.push(take(count()));
    for (let chain = kind === PRIVATE_KEY_ENTRY ? count() : 1; chain > 0; chain--) {
      if (version > 1) skipText(); // type
      certificates.push(new X509Certificate(take(count())));
    }
  }
  return {
    certificates,
    keys() {
      if (!isJks) throw new KeystoreError(`keys in a JCEKS store are not read; ${CONVERT}`);
      return protectedKeys.map((key) => recoverKey(key, utf16(passwords.key ?? passwords.store ?? '')));
    },
  };
}

/** Where the content of the DER element at `at` starts and ends. */
function derElement(der: Buffer, at: number): { start: number; end: number } {
  const lengthBytes = der[at + 1] < 0x80 ? 0 : der[at + 1] & 0x7f;
  const start = at + 2 + lengthBytes;
  return { start, end: start + (lengthBytes === 0 ? der[at + 1] : der.readUIntBE(at + 2, lengthBytes)) };
}

/** After its algorithm's name come a salt, the key XORed with a chain of SHA-1 hashes, and a checksum. */
function recoverKey(der: Buffer, password: Buffer): KeyObject {
  const algorithm = derElement(der, derElement(der, 0).start);
  const { start, end } = derElement(der, algorithm.end);
  const key = Buffer.from(der.subarray(start + SHA1_BYTES, end - SHA1_BYTES));
  let pad = der.subarray(start, start + SHA1_BYTES);
  for (let at = 0; at < key.length; at++) {
    if (at % SHA1_BYTES === 0) pad = sha1(password, pad);
    key[at] ^= pad[at % SHA1_BYTES];
  }
  if (!sha1(password, key).equals(der.subarray(end - SHA1_BYTES, end))) {
    throw new KeystoreError("the key's password is wrong");
  }
  return createPrivateKey({ key, format: 'der', type: 'pkcs8' });
}
