import type { KeyObject, X509Certificate } from 'node:crypto';

export interface KeystorePasswords {
  readonly store?: string;
  /** The default is the store's. */
  readonly key?: string;
}

export interface Keystore {
  readonly certificates: readonly X509Certificate[];
  /** Decrypts them, which a store that is only trusted has no need of. */
  keys(): KeyObject[];
}

/** Its message ends the sentence "This file cannot be used: ". It never holds a password. */
export class KeystoreError extends Error {}
