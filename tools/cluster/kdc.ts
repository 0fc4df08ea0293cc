import { mkdir, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { findProgram, freePort, isListening, LOOPBACK } from './host.js';
import { type Command, runCommand, Server } from './server.js';

export const REALM = 'SINK.TEST';

export interface Kdc {
  /** Its krb5.conf. */
  config: string;
  /** Make a JVM use it. */
  jvmArgs: string[];
  server: Server;
  /** Makes a principal such as `sink` or `kafka/localhost`. `flags` go to kadmin's `addprinc`. */
  addPrincipal(name: string, flags?: string): Promise<{ principal: string; keytab: string }>;
  /** Logs in to a ticket cache, and gives the cache's name. */
  kinit(login: { principal: string; keytab: string }): Promise<string>;
}

/** A real MIT KDC. Host names are taken as they are written, so name servers `localhost`. */
export async function startKdc({ folder }: { folder: string }): Promise<Kdc> {
  const port = await freePort();
  const config = join(folder, 'krb5.conf');
  const profile = join(folder, 'kdc.conf');
  await mkdir(folder, { recursive: true });
  await writeFile(
    config,
    `[libdefaults]
default_realm = ${REALM}
dns_lookup_kdc = false
dns_lookup_realm = false
dns_canonicalize_hostname = false
qualify_shortname = ""
rdns = false
udp_preference_limit = 1
[realms]
${REALM} = {
  kdc = ${LOOPBACK}:${port}
}
`,
  );
  await writeFile(
    profile,
    `[realms]
${REALM} = {
  kdc_listen = ${LOOPBACK}:${port}
  kdc_tcp_listen = ${LOOPBACK}:${port}
  database_name = ${join(folder, 'principals')}
  key_stash_file = ${join(folder, 'stash')}
  max_renewable_life = 7d
}
[logging]
kdc = STDERR
`,
  );
  const command = (program: string, ...args: string[]): Command => ({
    program: findProgram(program) ?? program,
    args,
    env: { KRB5_CONFIG: config, KRB5_KDC_PROFILE: profile },
  });
  await runCommand(command('kdb5_util', 'create', '-s', '-P', 'test'), folder);
  const server = new Server('kdc', folder, command('krb5kdc', '-n'), () => isListening(port));
  await server.start();

  const fileFor = (name: string, suffix: string): string => join(folder, `${name.replace(/\W/g, '_')}.${suffix}`);
  return {
    config,
    jvmArgs: [`-Djava.security.krb5.conf=${config}`],
    server,
    async addPrincipal(name, flags = '') {
      const keytab = fileFor(name, 'keytab');
      await runCommand(command('kadmin.local', '-q', `addprinc -randkey ${flags} ${name}`), folder);
      await runCommand(command('kadmin.local', '-q', `ktadd -k "${keytab}" ${name}`), folder);
      return { principal: `${name}@${REALM}`, keytab };
    },
    async kinit({ principal, keytab }) {
      const cache = `FILE:${fileFor(principal, 'cache')}`;
      await runCommand(command('kinit', '-k', '-t', keytab, '-c', cache, principal), folder);
      return cache;
    },
  };
}
