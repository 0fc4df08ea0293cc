import type { Logger } from '../../base/runtime.js';
import type { StorageSettings } from '../../config/schema/storage.js';
import { clientSettings } from '../hadoop/client-settings.js';
import { nameNodeOrigins, parseOrigins } from '../hadoop/origins.js';
import { loadHadoopKeys } from '../hadoop/site-files.js';
import type { Location } from '../location.js';
import type { Storage } from '../storage.js';
import { type Login, WebHdfsClient } from './client.js';
import { DelegationTokens } from './delegation.js';
import { Connections, type Https } from './http.js';
import { NameNodes } from './name-nodes.js';
import { WebHdfsStorage } from './storage.js';

const DEFAULT_TIMEOUT_MS = 60_000;

async function loadHttps(settings: StorageSettings['tls'] = {}): Promise<Https> {
  const [{ Agent }, { loadPemTls }] = await Promise.all([import('node:https'), import('../../auth/pem-tls.js')]);
  return { Agent, options: loadPemTls(settings, 'sink.tls') };
}

export async function openWebHdfs(location: Location, settings: StorageSettings, log: Logger): Promise<Storage> {
  const keys = await loadHadoopKeys(settings, process.env);
  const origins =
    settings.webhdfs === undefined
      ? nameNodeOrigins(location, keys, settings.tls !== undefined)
      : parseOrigins(settings.webhdfs);
  const usesTls = origins.some((origin) => origin.startsWith('https:'));
  const tls = usesTls ? await loadHttps(settings.tls) : undefined;
  const connections = new Connections(settings.timeout ?? DEFAULT_TIMEOUT_MS, tls);
  const nameNodes = new NameNodes(origins, connections, log);

  const fileSystem = `${location.scheme}://${location.authority}`;
  const { user, kerberos, ...forNewPaths } = clientSettings(settings, keys, process.env);
  const login: Login = settings.delegationToken
    ? { query: { delegation: settings.delegationToken.trim() } }
    : { query: { 'user.name': user }, tokens: new DelegationTokens(nameNodes, kerberos, fileSystem, log) };
  const client = new WebHdfsClient(fileSystem, connections, nameNodes, login);
  return new WebHdfsStorage(client, location.path, forNewPaths);
}
