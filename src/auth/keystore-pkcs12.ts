import { createPrivateKey, type KeyObject, X509Certificate } from 'node:crypto';
import forge from 'node-forge';
import { type Keystore, KeystoreError, type KeystorePasswords } from './keystore-types.js';

const { asn1, pki, pkcs12 } = forge;

function toDer(node: forge.asn1.Asn1): Buffer {
  return Buffer.from(asn1.toDer(node).getBytes(), 'binary');
}

/** node-forge parses what is RSA, and leaves the rest as ASN.1. */
function keyOf(bag: forge.pkcs12.Bag): KeyObject {
  const info = bag.key ? pki.wrapRsaPrivateKey(pki.privateKeyToAsn1(bag.key)) : bag.asn1;
  return createPrivateKey({ key: toDer(info), format: 'der', type: 'pkcs8' });
}

/** Node's own `pfx` option refuses a store with no key, as a truststore is, and the RC2 that Java 8 writes. */
export function readPkcs12(bytes: Buffer, { store }: KeystorePasswords): Keystore {
  const pfx = asn1.fromDer(bytes.toString('binary'));
  let bags: forge.pkcs12.Bag[];
  try {
    bags = pkcs12.pkcs12FromAsn1(pfx, store ?? '').safeContents.flatMap(({ safeBags }) => safeBags);
  } catch (error) {
    const isPassword = /password/i.test((error as Error).message);
    throw new KeystoreError(
      isPassword ? 'the password is wrong' : 'it is damaged, or holds more than keys and certificates',
    );
  }
  const isCertificate = (bag: forge.pkcs12.Bag): boolean => bag.type === pki.oids.certBag;
  return {
    certificates: bags
      .filter(isCertificate)
      .map((bag) => new X509Certificate(toDer(bag.cert ? pki.certificateToAsn1(bag.cert) : bag.asn1))),
    keys: () => bags.filter((bag) => !isCertificate(bag)).map(keyOf),
  };
}
