import { mkdir } from 'node:fs/promises';
import { join } from 'node:path';
import { LOOPBACK } from './host.js';
import { runCommand } from './server.js';

export const KEYSTORE_PASSWORD = 'keystore-password';

export interface Certificate {
  cert: string;
  key: string;
  /** Both as PKCS12, for Java servers. */
  keystore: string;
}

export interface Authority {
  /** Its certificate, as a PEM file. */
  ca: string;
  /** The default is a certificate for this machine, by name and by address. */
  issue(name: string, altNames?: string): Promise<Certificate>;
}

/** A private certificate authority, made with OpenSSL. */
export async function createAuthority(folder: string): Promise<Authority> {
  await mkdir(folder, { recursive: true });
  const openssl = (line: string): Promise<string> => runCommand({ program: 'openssl', args: line.split(' ') }, folder);
  const request = (name: string): string =>
    `req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 2 -subj /CN=${name} -keyout ${name}.key -out ${name}.pem`;
  await openssl(request('authority'));
  return {
    ca: join(folder, 'authority.pem'),
    async issue(name, altNames = `DNS:localhost,IP:${LOOPBACK}`) {
      const extensions = `-addext subjectAltName=${altNames} -addext basicConstraints=CA:FALSE`;
      await openssl(`${request(name)} -CA authority.pem -CAkey authority.key ${extensions}`);
      await openssl(
        `pkcs12 -export -in ${name}.pem -inkey ${name}.key -out ${name}.p12 -passout pass:${KEYSTORE_PASSWORD}`,
      );
      const [cert, key, keystore] = ['pem', 'key', 'p12'].map((suffix) => join(folder, `${name}.${suffix}`));
      return { cert, key, keystore };
    },
  };
}
