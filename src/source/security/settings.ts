import {
  JAVA_PROPERTY_KEYS,
  javaPropertyUse,
  type SaslOptions,
  type SourceOptions,
  type TlsOptions,
} from '../../config/schema/source.js';
import { badSetting } from '../bad-setting.js';
import { type JaasEntry, parseJaas } from './jaas.js';

export interface TlsSettings extends TlsOptions {
  /** Java's properties may hold the PEM text itself. */
  readonly pem?: { readonly ca?: string; readonly cert?: string; readonly key?: string };
}

export interface Security {
  readonly tls: TlsSettings | undefined;
  readonly sasl: SaslOptions | undefined;
}

type Properties = Readonly<Record<string, string | undefined>>;

const MECHANISMS_BY_MODULE = new Map<string, readonly SaslOptions['mechanism'][]>([
  ['PlainLoginModule', ['PLAIN']],
  ['ScramLoginModule', ['SCRAM-SHA-256', 'SCRAM-SHA-512']],
  ['OAuthBearerLoginModule', ['OAUTHBEARER']],
  ['Krb5LoginModule', ['GSSAPI']],
]);

/** The TLS and SASL settings, from our own keys or else from the Java client's. */
export function resolveSecurity(source: Pick<SourceOptions, 'tls' | 'sasl' | 'properties'>): Security {
  const properties: Properties = source.properties ?? {};
  for (const key of Object.keys(properties)) checkProperty(key);
  const protocol = properties['security.protocol']?.trim().toUpperCase() ?? 'PLAINTEXT';
  if (!/^(SASL_)?(PLAINTEXT|SSL)$/.test(protocol)) {
    const fix = 'Use PLAINTEXT, SSL, SASL_PLAINTEXT or SASL_SSL.';
    throw badSetting('properties.security.protocol', 'This is not a security protocol.', fix);
  }
  const ownTls = source.tls ?? protocol.endsWith('SSL');
  const tls = ownTls === true ? javaTls(properties) : ownTls || undefined;
  const sasl = source.sasl ?? (protocol.startsWith('SASL') ? javaSasl(properties) : undefined);
  if (tls !== undefined) checkTls(tls);
  if (sasl !== undefined) checkSasl(sasl, source.sasl === undefined ? 'properties.sasl.jaas.config' : 'sasl');
  return { tls, sasl };
}

function checkProperty(key: string): void {
  const use = javaPropertyUse(key);
  if (use === 'own-key') {
    throw badSetting(`properties.${key}`, `${key} is not read here.`, `Set source.${JAVA_PROPERTY_KEYS.get(key)}.`);
  }
  if (use === 'unsupported') {
    throw badSetting(
      `properties.${key}`,
      `The Java client's ${key} is not supported.`,
      'Check its spelling, or remove it.',
    );
  }
}

function javaTls(properties: Properties): TlsSettings {
  const store = (kind: string): TlsOptions['keystore'] => {
    const path = properties[`ssl.${kind}.location`];
    return path ? { path, password: properties[`ssl.${kind}.password`] } : undefined;
  };
  return {
    truststore: store('truststore'),
    keystore: store('keystore'),
    keyPassword: properties['ssl.key.password'],
    checkHostname: properties['ssl.endpoint.identification.algorithm']?.trim() !== '',
    pem: {
      ca: properties['ssl.truststore.certificates'],
      cert: properties['ssl.keystore.certificate.chain'],
      key: properties['ssl.keystore.key'],
    },
  };
}

function javaMechanism(properties: Properties, jaas: JaasEntry | undefined): SaslOptions['mechanism'] {
  const offered = jaas ? MECHANISMS_BY_MODULE.get(jaas.module) : [...MECHANISMS_BY_MODULE.values()].flat();
  if (offered === undefined) {
    const fix = `Use one of ${[...MECHANISMS_BY_MODULE.keys()].join(', ')}.`;
    throw badSetting('properties.sasl.jaas.config', 'This login module is not supported.', fix);
  }
  const named = properties['sasl.mechanism']?.trim().toUpperCase() ?? (offered.length === 1 ? offered[0] : 'GSSAPI');
  const mechanism = offered.find((each) => each === named);
  if (mechanism !== undefined) return mechanism;
  const message = `sasl.mechanism is ${named}, which ${jaas ? `does not go with ${jaas.module}` : 'is not supported'}.`;
  throw badSetting('properties.sasl.mechanism', message, `Set it to ${offered.join(' or ')}.`);
}

function javaSasl(properties: Properties): SaslOptions {
  const jaasText = properties['sasl.jaas.config'];
  const jaas = jaasText === undefined ? undefined : parseJaas(jaasText);
  const options = jaas?.options ?? new Map<string, string>();
  const handler = properties['sasl.login.callback.handler.class'];
  if (handler !== undefined && !handler.trim().endsWith('.OAuthBearerLoginCallbackHandler')) {
    const fix = 'Give the credentials in source.sasl.';
    throw badSetting('properties.sasl.login.callback.handler.class', 'A Java login handler cannot run here.', fix);
  }
  if (options.get('tokenauth')?.toLowerCase() === 'true') {
    const fix = 'Log in as a SCRAM user.';
    throw badSetting('properties.sasl.jaas.config', "Kafka's delegation tokens are not supported.", fix);
  }
  const endpoint = properties['sasl.oauthbearer.token.endpoint.url'];
  const tokenFile = /^file:(?:\/\/)?(.*)$/.exec(endpoint ?? '')?.[1];
  const extensions = [...options].filter(([key]) => key.startsWith('extension_'));
  return {
    mechanism: javaMechanism(properties, jaas),
    username: options.get('username'),
    password: options.get('password'),
    tokenFile,
    tokenEndpoint: tokenFile === undefined ? endpoint : undefined,
    clientId: properties['sasl.oauthbearer.client.credentials.client.id'] ?? options.get('clientId'),
    clientSecret: properties['sasl.oauthbearer.client.credentials.client.secret'] ?? options.get('clientSecret'),
    scope: properties['sasl.oauthbearer.scope'] ?? options.get('scope'),
    extensions: Object.fromEntries(extensions.map(([key, value]) => [key.slice('extension_'.length), value])),
    serviceName: properties['sasl.kerberos.service.name'] ?? options.get('serviceName'),
    principal: options.get('principal'),
    keytab: options.get('useKeyTab')?.toLowerCase() === 'false' ? undefined : options.get('keyTab'),
    ticketCache: options.get('ticketCache'),
  };
}

function checkTls({ cert, key, keystore }: TlsSettings): void {
  if ((cert === undefined) !== (key === undefined)) {
    throw badSetting('tls', 'A client certificate needs both `cert` and `key`.', 'They may name the same file.');
  }
  if (cert !== undefined && keystore !== undefined) {
    throw badSetting('tls.keystore', 'There is both a `cert` and a `keystore`.', 'Keep one of them.');
  }
}

function checkSasl(sasl: SaslOptions, place: string): void {
  const need = (isGiven: unknown, what: string): void => {
    if (!isGiven) throw badSetting(place, `${sasl.mechanism} needs ${what}.`, `Complete source.${place}.`);
  };
  if (sasl.mechanism === 'GSSAPI') {
    need(sasl.keytab === undefined || sasl.principal, 'a principal with its keytab');
  } else if (sasl.mechanism === 'OAUTHBEARER') {
    const { token, tokenFile, tokenEndpoint, clientId, clientSecret } = sasl;
    need([token, tokenFile, tokenEndpoint].filter(Boolean).length === 1, 'one of token, tokenFile and tokenEndpoint');
    if (!tokenEndpoint) return;
    need(/^https?:\/\//.test(tokenEndpoint) && URL.canParse(tokenEndpoint), 'an https:// or http:// token endpoint');
    need(clientId && clientSecret, 'a clientId and a clientSecret with its token endpoint');
  } else {
    need(sasl.username && sasl.password, 'a username and a password');
  }
}
