import { cp, mkdir, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { httpFsClasspath } from './artifacts.js';
import {
  commonSite,
  DATA_NODE,
  HDFS_SUPERUSER,
  type HdfsOptions,
  hadoopHome,
  NAME_NODE,
  SIMPLE_LOGIN,
} from './hdfs.js';
import type { HdfsSecurity } from './hdfs-security.js';
import { freePort, LOOPBACK } from './host.js';
import { javaCommand, type Properties, siteXml } from './java.js';
import { runCommand, Server } from './server.js';

export const NAMESERVICE = 'main';
const IDS = ['nn0', 'nn1'];
const HOST = 'localhost';

interface HaOptions extends HdfsOptions {
  folder: string;
  security?: HdfsSecurity;
}

export interface HaHdfs {
  /** Serves as HADOOP_CONF_DIR. */
  confFolder: string;
  site: Properties;
  nameNodes: Server[];
  /** Each NameNode's web address, as http(s)://host:port. */
  origins: string[];
  dataNode: Server;
  httpFsOrigin: string;
  /** Gives a NameNode a role. Nothing does so by itself, and a restarted one is a standby. */
  make(index: number, role: 'Active' | 'Standby' | 'Observer'): Promise<void>;
  /** Runs `hdfs dfsadmin` as the superuser. */
  admin(...args: string[]): Promise<string>;
}

async function haSite({ folder, security, site }: HaOptions): Promise<Properties> {
  const keys: Properties = {
    ...(await commonSite({ folder })),
    'fs.defaultFS': `hdfs://${NAMESERVICE}`,
    'dfs.nameservices': NAMESERVICE,
    [`dfs.ha.namenodes.${NAMESERVICE}`]: IDS.join(','),
    [`dfs.client.failover.proxy.provider.${NAMESERVICE}`]:
      'org.apache.hadoop.hdfs.server.namenode.ha.ConfiguredFailoverProxyProvider',
    'dfs.client.failover.sleep.max.millis': 500,
    'dfs.client.failover.max.attempts': 200,
    'dfs.namenode.shared.edits.dir': `file://${join(folder, 'edits')}`,
    'dfs.datanode.hostname': HOST,
    'dfs.datanode.https.address': `${LOOPBACK}:${await freePort()}`,
    [`hadoop.proxyuser.${HDFS_SUPERUSER}.hosts`]: LOOPBACK,
    [`hadoop.proxyuser.${HDFS_SUPERUSER}.users`]: '*',
  };
  for (const id of IDS) {
    keys[`dfs.namenode.name.dir.${NAMESERVICE}.${id}`] = `file://${join(folder, id)}`;
    for (const kind of ['rpc', 'http', 'https']) {
      keys[`dfs.namenode.${kind}-address.${NAMESERVICE}.${id}`] = `${HOST}:${await freePort()}`;
    }
  }
  return { ...keys, ...security?.site, ...site };
}

async function httpFsServer({ folder, security }: HaOptions, confFolder: string, port: number): Promise<Server> {
  const site: Properties = {
    'httpfs.http.hostname': LOOPBACK,
    'httpfs.http.port': port,
    'httpfs.hadoop.config.dir': confFolder,
    ...(security && {
      ...security.site,
      'httpfs.ssl.enabled': true,
      'httpfs.hadoop.authentication.type': 'kerberos',
      'httpfs.hadoop.authentication.kerberos.principal': security.superuser.principal,
      'httpfs.hadoop.authentication.kerberos.keytab': security.superuser.keytab,
    }),
  };
  await writeFile(join(confFolder, 'httpfs-site.xml'), siteXml(site));
  await cp(join(confFolder, 'log4j.properties'), join(confFolder, 'httpfs-log4j.properties'));
  const { jvmArgs, env } = security?.login ?? SIMPLE_LOGIN;
  const folders = ['home', 'config', 'log', 'temp'].map((name) => `-Dhttpfs.${name}.dir=${confFolder}`);
  const java = { classpath: [confFolder, await httpFsClasspath()], jvmArgs: [...jvmArgs, ...folders] };
  const command = { ...javaCommand(java, 'org.apache.hadoop.fs.http.server.HttpFSServerWebServer'), env };
  return new Server('httpfs', folder, command, (output) => output.includes('Server: Started'));
}

/** Two NameNodes over a shared edits folder, of which the first is active, one DataNode, and HttpFS. */
export async function startHaHdfs(options: HaOptions): Promise<HaHdfs> {
  const { folder, security } = options;
  const site = await haSite(options);
  const { confFolder, command } = await hadoopHome({ folder }, site, security?.login);
  if (security) await writeFile(join(confFolder, 'ssl-server.xml'), siteXml(security.ssl));
  const protocol = security ? 'https' : 'http';
  const httpFsPort = await freePort();
  const httpFs = await httpFsServer(options, confFolder, httpFsPort);
  const nameNode = (id: string, ...args: string[]) => command(NAME_NODE, `-Ddfs.ha.namenode.id=${id}`, ...args);
  const nameNodes = IDS.map((id) => new Server(id, folder, nameNode(id), (output) => output.includes('RPC up at')));
  const dataNode = new Server('datanode', folder, command(DATA_NODE), (output) => output.includes('sent block report'));
  const tool = (name: string, ...args: string[]): Promise<string> =>
    runCommand(command(`org.apache.hadoop.hdfs.tools.${name}`, ...args), folder);
  const make: HaHdfs['make'] = async (index, role) => {
    // The flag skips a question to the other NameNode, which may be dead.
    await tool('DFSHAAdmin', `-transitionTo${role}`, ...(role === 'Active' ? ['--forceactive'] : []), IDS[index]);
  };

  const startNodes = async (): Promise<void> => {
    await mkdir(join(folder, 'edits'));
    await runCommand(nameNode(IDS[0], '-format', '-force'), folder);
    await cp(join(folder, IDS[0]), join(folder, IDS[1]), { recursive: true });
    await Promise.all([nameNodes[0].start().then(() => make(0, 'Active')), nameNodes[1].start(), dataNode.start()]);
  };
  await Promise.all([startNodes(), httpFs.start()]);
  return {
    confFolder,
    site,
    nameNodes,
    origins: IDS.map((id) => `${protocol}://${site[`dfs.namenode.${protocol}-address.${NAMESERVICE}.${id}`]}`),
    dataNode,
    httpFsOrigin: `${protocol}://${HOST}:${httpFsPort}`,
    make,
    admin: (...args) => tool('DFSAdmin', ...args),
  };
}
