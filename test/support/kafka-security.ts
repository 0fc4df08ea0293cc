import { execFile } from 'node:child_process';
import { mkdir, readFile, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { freePort, LOOPBACK } from '../../tools/cluster/host.js';
import { type Kafka, startKafka } from '../../tools/cluster/kafka.js';
import { type Kdc, startKdc } from '../../tools/cluster/kdc.js';

/** Every secret here holds this, so one search shows that none is in a message. */
export const MARKER = 'MARKER';
export const PASSWORD = `pass=${MARKER}+word`;
export const STORE_PASSWORD = `store-${MARKER}`;
export const KEY_PASSWORD = `key-${MARKER}`;
export const SESSION_MS = 2500;

const MODULES = 'org.apache.kafka.common.security';
export const PLAIN_MODULE = `${MODULES}.plain.PlainLoginModule`;
export const SCRAM_MODULE = `${MODULES}.scram.ScramLoginModule`;
export const OAUTH_MODULE = `${MODULES}.oauthbearer.OAuthBearerLoginModule`;
export const KERBEROS_MODULE = 'com.sun.security.auth.module.Krb5LoginModule';

/** `brief` makes its clients log in again every SESSION_MS. */
const LISTENERS = { tls: 'SSL', mutual: 'SSL', sasl: 'SASL_SSL', brief: 'SASL_PLAINTEXT' };
export type Listener = keyof typeof LISTENERS;

export interface SecureKafka {
  kafka: Kafka;
  kdc: Kdc;
  ports: Record<Listener, number>;
}

/** No argument has a space in it. */
const run = (folder: string, line: string): Promise<unknown> => {
  const [program, ...args] = line.split(' ');
  return promisify(execFile)(program, args, { cwd: folder });
};

/** Writes NAME.pem and NAME.key for ca, broker, client and stranger. Only the stranger is not from the CA. */
export async function makeCertificates(folder: string): Promise<void> {
  await mkdir(folder, { recursive: true });
  const curve = 'ec -pkeyopt ec_paramgen_curve:prime256v1';
  const signed = '-CA ca.pem -CAkey ca.key -addext basicConstraints=CA:FALSE';
  const make = (name: string, key: string): Promise<unknown> =>
    run(
      folder,
      `openssl req -x509 -nodes -days 2 -subj /CN=${name} -keyout ${name}.key -out ${name}.pem -newkey ${key}`,
    );
  await make('ca', curve);
  await make('stranger', curve);
  await make('broker', `${curve} ${signed} -addext subjectAltName=DNS:localhost`);
  await make('client', `rsa:2048 ${signed}`);
  await run(folder, `openssl pkcs8 -topk8 -in client.key -out locked.key -passout pass:${KEY_PASSWORD}`);
}

/** Has Java's keytool write trust.jks, trust.p12, client.jks, client.p12 and, with Java 8's ciphers, legacy.p12. */
export async function makeJavaStores(folder: string): Promise<void> {
  const keytool = (args: string): Promise<unknown> =>
    run(folder, `keytool -J-Xmx64m -J-XX:TieredStopAtLevel=1 -noprompt ${args}`);
  const chain = '-in client.pem -inkey client.key -certfile ca.pem -name client';
  await run(folder, `openssl pkcs12 -export ${chain} -out openssl.p12 -passout pass:${STORE_PASSWORD}`);
  const trust = `-importcert -file ca.pem -storepass ${STORE_PASSWORD}`;
  const passwords = `-srcstorepass ${STORE_PASSWORD} -deststorepass ${STORE_PASSWORD}`;
  const copy = `-importkeystore -srckeystore openssl.p12 -srcalias client ${passwords}`;
  await keytool(`${trust} -keystore trust.jks -storetype JKS`);
  await keytool(`${trust} -keystore trust.p12 -storetype PKCS12`);
  await keytool(`${copy} -destkeystore client.jks -deststoretype JKS -destkeypass ${KEY_PASSWORD}`);
  await keytool(`${copy} -destkeystore client.p12 -deststoretype PKCS12`);
  await keytool(`-J-Dkeystore.pkcs12.legacy ${copy} -destkeystore legacy.p12 -deststoretype PKCS12`);
}

/** One broker with a listener of each kind. `folder` must hold the certificates. Its users are `sink` and `other`. */
export async function startSecureKafka(folder: string): Promise<SecureKafka> {
  const kdc = await startKdc({ folder: join(folder, 'kdc') });
  const { principal, keytab } = await kdc.addPrincipal('kafka/localhost');
  const identity = await Promise.all(['broker.key', 'broker.pem'].map((name) => readFile(join(folder, name))));
  await writeFile(join(folder, 'broker.store'), Buffer.concat(identity));
  const names = Object.keys(LISTENERS) as Listener[];
  const ports = {} as Record<Listener, number>;
  for (const name of names) ports[name] = await freePort();
  const each = (text: (name: Listener) => string): string =>
    names.map((name) => `,${name.toUpperCase()}:${text(name)}`).join('');
  const jaas = (listener: Listener, mechanism: string): string =>
    `listener.name.${listener}.${mechanism}.sasl.jaas.config`;
  const plain = `${PLAIN_MODULE} required user_sink="${PASSWORD}" user_other="${PASSWORD}";`;
  const oauth = `${OAUTH_MODULE} required unsecuredLoginStringClaim_sub="broker";`;
  const kafka = await startKafka({
    folder: join(folder, 'kafka'),
    heapMb: 384,
    jvmArgs: kdc.jvmArgs,
    formatArgs: ['256', '512'].flatMap((bits) => [
      '--add-scram',
      `SCRAM-SHA-${bits}=[name=sink,password="${PASSWORD}"]`,
    ]),
    properties: (defaults) => ({
      listeners: defaults.listeners + each((name) => `//${LOOPBACK}:${ports[name]}`),
      'advertised.listeners': defaults['advertised.listeners'] + each((name) => `//localhost:${ports[name]}`),
      'listener.security.protocol.map': defaults['listener.security.protocol.map'] + each((name) => LISTENERS[name]),
      'num.network.threads': 1,
      'authorizer.class.name': 'org.apache.kafka.metadata.authorizer.StandardAuthorizer',
      'allow.everyone.if.no.acl.found': true,
      'super.users': 'User:ANONYMOUS',
      'ssl.keystore.type': 'PEM',
      'ssl.keystore.location': join(folder, 'broker.store'),
      'ssl.truststore.type': 'PEM',
      'ssl.truststore.location': join(folder, 'ca.pem'),
      'listener.name.mutual.ssl.client.auth': 'required',
      'sasl.kerberos.service.name': 'kafka',
      'listener.name.sasl.sasl.enabled.mechanisms': 'PLAIN,SCRAM-SHA-256,SCRAM-SHA-512,OAUTHBEARER,GSSAPI',
      [jaas('sasl', 'plain')]: plain,
      [jaas('sasl', 'scram-sha-256')]: `${SCRAM_MODULE} required;`,
      [jaas('sasl', 'scram-sha-512')]: `${SCRAM_MODULE} required;`,
      [jaas('sasl', 'oauthbearer')]: oauth,
      [jaas('sasl', 'gssapi')]:
        `${KERBEROS_MODULE} required useKeyTab=true storeKey=true keyTab="${keytab}" principal="${principal}";`,
      'listener.name.brief.sasl.enabled.mechanisms': 'PLAIN,OAUTHBEARER',
      'listener.name.brief.connections.max.reauth.ms': SESSION_MS,
      [jaas('brief', 'plain')]: plain,
      [jaas('brief', 'oauthbearer')]: oauth,
    }),
  });
  return { kafka, kdc, ports };
}

/** An unsigned JWT, which the broker's built-in validator takes until it expires. */
export function unsignedToken(lifeSeconds: number): string {
  const now = Math.floor(Date.now() / 1000);
  const claims = { sub: 'sink', iat: now - 3600, exp: now + lifeSeconds };
  return `${[{ alg: 'none' }, claims].map((part) => Buffer.from(JSON.stringify(part)).toString('base64url')).join('.')}.`;
}
