import { userInfo } from 'node:os';
import { parseSize } from '../../config/scalars.js';
import type { KerberosSettings } from '../../config/schema/kerberos.js';
import type { StorageSettings } from '../../config/schema/storage.js';
import type { HadoopKeys } from './site-files.js';

/** A request's query. Undefined values are left out. */
export type Query = Readonly<Record<string, string | number | boolean | undefined>>;

export interface ClientSettings {
  readonly user: string;
  readonly kerberos: KerberosSettings;
  readonly newFile: Query;
  readonly newFolder: Query;
}

function systemUser(env: NodeJS.ProcessEnv): string {
  try {
    return userInfo().username;
  } catch {
    // A container may run under an id that has no name.
    return env.USER ?? 'nobody';
  }
}

/** Our own keys win, then Hadoop's and ChunJun's. */
export function clientSettings(settings: StorageSettings, keys: HadoopKeys, env: NodeJS.ProcessEnv): ClientSettings {
  const umask = keys['fs.permissions.umask-mode'] ?? '';
  const masked = (mode: number): string | undefined =>
    /^[0-7]{1,4}$/.test(umask) ? (mode & ~Number.parseInt(umask, 8)).toString(8) : undefined;
  return {
    user: settings.user || keys['hadoop.user.name'] || env.HADOOP_USER_NAME || systemUser(env),
    kerberos: {
      principal: keys.principal,
      keytab: keys.principalFile,
      config: keys['java.security.krb5.conf'],
      ...settings.kerberos,
    },
    newFile: {
      permission: settings.filePermission ?? masked(0o666),
      replication: settings.replication ?? keys['dfs.replication'],
      blocksize: settings.blockSize ?? parseSize(keys['dfs.blocksize'] ?? ''),
    },
    newFolder: { permission: settings.folderPermission ?? masked(0o777) },
  };
}
