import { join } from 'node:path';
import { createAuthority, KEYSTORE_PASSWORD } from './certificates.js';
import { type HadoopLogin, HDFS_SUPERUSER } from './hdfs.js';
import type { Properties } from './java.js';
import type { Kdc } from './kdc.js';

export interface HdfsSecurity {
  site: Properties;
  /** The keys of ssl-server.xml. */
  ssl: Properties;
  login: HadoopLogin;
  /** The authority behind the servers' certificate, which names `localhost` alone. */
  ca: string;
  superuser: { principal: string; keytab: string };
}

/** Kerberos for every server and client, and TLS on every web port. */
export async function secureHdfs(kdc: Kdc, folder: string): Promise<HdfsSecurity> {
  const authority = await createAuthority(join(folder, 'certificates'));
  const { keystore } = await authority.issue('hdfs', 'DNS:localhost');
  const superuser = await kdc.addPrincipal(`${HDFS_SUPERUSER}/localhost`);
  const web = await kdc.addPrincipal('HTTP/localhost');
  return {
    site: {
      'hadoop.security.authentication': 'kerberos',
      'hadoop.http.authentication.type': 'kerberos',
      'hadoop.http.authentication.kerberos.principal': web.principal,
      'hadoop.http.authentication.kerberos.keytab': web.keytab,
      'dfs.web.authentication.kerberos.principal': web.principal,
      'dfs.web.authentication.kerberos.keytab': web.keytab,
      'dfs.namenode.kerberos.principal': superuser.principal,
      'dfs.namenode.keytab.file': superuser.keytab,
      'dfs.datanode.kerberos.principal': superuser.principal,
      'dfs.datanode.keytab.file': superuser.keytab,
      'dfs.block.access.token.enable': true,
      'dfs.data.transfer.protection': 'authentication',
      'dfs.http.policy': 'HTTPS_ONLY',
    },
    ssl: {
      'ssl.server.keystore.location': keystore,
      'ssl.server.keystore.type': 'pkcs12',
      'ssl.server.keystore.password': KEYSTORE_PASSWORD,
    },
    login: { jvmArgs: kdc.jvmArgs, env: { KRB5CCNAME: await kdc.kinit(superuser), KRB5_CONFIG: kdc.config } },
    ca: authority.ca,
    superuser,
  };
}
