import { readFile } from 'node:fs/promises';
import type { RequestOptions } from 'node:https';
import { createSecureContext, type SecureContextOptions } from 'node:tls';
import { messageOf } from '../../base/errors.js';
import type { RegistrySettings } from '../../config/schema/input-format.js';
import { invalidSetting } from '../declared.js';

export async function readSettingFile(path: string, place: string): Promise<Buffer> {
  try {
    return await readFile(path);
  } catch (error) {
    throw invalidSetting(place, `cannot read ${path}: ${messageOf(error)}`, 'Check the path and its permissions.');
  }
}

async function tlsOptions(tls: NonNullable<RegistrySettings['tls']>, place: string): Promise<SecureContextOptions> {
  const [ca, cert, key, pfx] = await Promise.all(
    (['caFile', 'certFile', 'keyFile', 'pfxFile'] as const).map((name) =>
      tls[name] === undefined ? undefined : readSettingFile(tls[name], `${place}.${name}`),
    ),
  );
  const options = { ca, cert, key, pfx, passphrase: tls.passphrase };
  try {
    // A key that cannot be opened would otherwise look like an outage, and be tried for ever.
    createSecureContext(options);
    return options;
  } catch (error) {
    const fix = 'Check the passphrase, and that the key belongs to the certificate.';
    throw invalidSetting(place, `cannot use the client's certificate: ${messageOf(error)}`, fix);
  }
}

/** The credentials and certificates of every request to a registry. */
export async function requestOptions(
  { username, password, token, tls }: RegistrySettings,
  place: string,
): Promise<RequestOptions> {
  return {
    headers: {
      accept: 'application/vnd.schemaregistry.v1+json, application/json',
      ...(token !== undefined && { authorization: `Bearer ${token.trim()}` }),
    },
    ...(username !== undefined && { auth: `${username}:${password ?? ''}` }),
    ...(tls && (await tlsOptions(tls, `${place}.tls`))),
    agent: false,
  };
}
