import { type ConnectionOptions, connect, createSecureContext, type TLSSocket } from 'node:tls';
import { authoritiesOf, identityOf, readKeystore } from '../../auth/keystore.js';
import { type Keystore, KeystoreError, type KeystorePasswords } from '../../auth/keystore-types.js';
import { badSetting } from '../bad-setting.js';
import { readSettingFile } from './read-file.js';
import type { TlsSettings } from './settings.js';

export type TlsConnector = (target: ConnectionOptions, onConnect: () => void) => TLSSocket;

/** One store, from files or from text that is in the job itself. */
interface Material {
  readonly key: string;
  readonly paths?: readonly string[];
  readonly text?: string;
  readonly passwords?: KeystorePasswords;
}

async function load<T>(
  { key, paths = [], text = '', passwords = {} }: Material,
  use: (store: Keystore) => T,
): Promise<T> {
  const files = await Promise.all([...new Set(paths)].map((path) => readSettingFile(key, path)));
  try {
    return use(await readKeystore(Buffer.concat([...files, Buffer.from(text)]), passwords));
  } catch (error) {
    if (!(error instanceof KeystoreError)) throw error;
    const name = paths.join(' with ') || 'The PEM text';
    throw badSetting(key, `${name} cannot be used: ${error.message}.`, 'Check the file and its password.');
  }
}

function trusted({ ca, truststore, pem }: TlsSettings): Material[] {
  const all: Material[] = [];
  if (ca) all.push({ key: 'tls.ca', paths: [ca] });
  if (truststore)
    all.push({ key: 'tls.truststore', paths: [truststore.path], passwords: { store: truststore.password } });
  if (pem?.ca) all.push({ key: 'properties.ssl.truststore.certificates', text: pem.ca });
  return all;
}

function identity({ cert, key, keystore, keyPassword, pem }: TlsSettings): Material | undefined {
  const passwords = { store: keystore?.password, key: keyPassword };
  if (keystore) return { key: 'tls.keystore', paths: [keystore.path], passwords };
  if (cert && key) return { key: 'tls.key', paths: [cert, key], passwords };
  return pem?.key ? { key: 'properties.ssl.keystore.key', text: `${pem.cert}\n${pem.key}`, passwords } : undefined;
}

/** The broker's certificate is always checked. Only the check of its host name can be turned off, as in Java. */
export async function tlsConnector(settings: TlsSettings): Promise<TlsConnector> {
  const authorities = await Promise.all(trusted(settings).map((material) => load(material, authoritiesOf)));
  const own = identity(settings);
  const secureContext = createSecureContext({
    ca: authorities.length > 0 ? authorities.flat() : undefined,
    ...(own && (await load(own, identityOf))),
  });
  const anyHost = settings.checkHostname ? {} : { checkServerIdentity: (): undefined => undefined };
  return (target, onConnect) => connect({ ...target, ...anyHost, secureContext, rejectUnauthorized: true }, onConnect);
}
