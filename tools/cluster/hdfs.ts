import { mkdir, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { hdfsClasspath } from './artifacts.js';
import { choosePort, freePort, LOOPBACK, type Placement } from './host.js';
import { javaCommand, type Properties, propertiesText, siteXml } from './java.js';
import { type Command, runCommand, Server } from './server.js';

export const HDFS_SUPERUSER = 'hdfs';
export const NAME_NODE = 'org.apache.hadoop.hdfs.server.namenode.NameNode';
export const DATA_NODE = 'org.apache.hadoop.hdfs.server.datanode.DataNode';

export interface HdfsOptions {
  /** Hadoop site keys over ours. */
  site?: Properties;
}

export interface Hdfs {
  /** webhdfs://host:port */
  webhdfsUrl: string;
  /** hdfs://host:port, for Java clients. */
  rpcUrl: string;
  /** Serves as HADOOP_CONF_DIR. */
  confFolder: string;
  nameNode: Server;
  dataNode: Server;
  /** Runs `hdfs dfsadmin` as the superuser, as in `admin('-safemode', 'enter')`. */
  admin(...args: string[]): Promise<string>;
}

/** HDFS waits 400 ms when a file is closed before its block is reported. Short tests would spend their time on it. */
export const QUICK_CLOSE: Properties = {
  'dfs.client.block.write.locateFollowingBlock.initial.delay.ms': 10,
  'dfs.client.block.write.locateFollowingBlock.retries': 11,
};

/** The keys that every layout of HDFS shares: one DataNode, short waits, data in `folder`. */
export async function commonSite(placement: Placement): Promise<Properties> {
  return {
    'hadoop.tmp.dir': join(placement.folder, 'data'),
    'hadoop.security.group.mapping': 'org.apache.hadoop.security.NullGroupsMapping',
    'ipc.client.connect.retry.interval': 200,
    'dfs.replication': 1,
    'dfs.heartbeat.interval': 1,
    'dfs.namenode.safemode.extension': 0,
    'dfs.namenode.fs-limits.min-block-size': 0,
    'dfs.datanode.hostname': LOOPBACK,
    'dfs.datanode.address': `${LOOPBACK}:${await freePort()}`,
    'dfs.datanode.ipc.address': `${LOOPBACK}:${await freePort()}`,
    'dfs.datanode.http.address': `${LOOPBACK}:${await choosePort(placement, 9864)}`,
    ...(placement.stock ? {} : QUICK_CLOSE),
  };
}

const LOGGING: Properties = {
  'log4j.rootLogger': 'WARN,out',
  'log4j.appender.out': 'org.apache.log4j.ConsoleAppender',
  'log4j.appender.out.layout': 'org.apache.log4j.PatternLayout',
  'log4j.appender.out.layout.ConversionPattern': '%d{ISO8601} %p %c{1}: %m%n',
  'log4j.logger.org.apache.hadoop.util.NativeCodeLoader': 'ERROR',
  'log4j.logger.org.apache.hadoop.metrics2': 'ERROR',
  // These say when a server is ready, where a secured one would not tell us over HTTP.
  'log4j.logger.org.eclipse.jetty.server.Server': 'INFO',
  [`log4j.logger.${NAME_NODE}`]: 'INFO',
  [`log4j.logger.${DATA_NODE}`]: 'INFO',
  [`log4j.logger.${DATA_NODE}.clienttrace`]: 'WARN',
};

/** What makes a JVM the superuser. */
export interface HadoopLogin {
  jvmArgs: string[];
  env: Record<string, string>;
}

export const SIMPLE_LOGIN: HadoopLogin = { jvmArgs: [], env: { HADOOP_USER_NAME: HDFS_SUPERUSER } };

export interface HadoopHome {
  confFolder: string;
  command(main: string, ...args: string[]): Command;
}

/** Writes the site files, and gives a way to run Hadoop's classes with them. */
export async function hadoopHome(
  placement: Placement,
  site: Properties,
  login: HadoopLogin = SIMPLE_LOGIN,
): Promise<HadoopHome> {
  const { jvmArgs, env } = login;
  const confFolder = join(placement.folder, 'conf');
  // The jars hold no web pages, and the servers refuse to start without these folders.
  for (const app of ['hdfs', 'datanode', 'static']) await mkdir(join(confFolder, 'webapps', app), { recursive: true });
  const keys = (inHdfsSite: boolean): Properties =>
    Object.fromEntries(Object.entries(site).filter(([key]) => key.startsWith('dfs.') === inHdfsSite));
  await writeFile(join(confFolder, 'core-site.xml'), siteXml(keys(false)));
  await writeFile(join(confFolder, 'hdfs-site.xml'), siteXml(keys(true)));
  await writeFile(join(confFolder, 'log4j.properties'), propertiesText(LOGGING));
  const java = { classpath: [confFolder, await hdfsClasspath()], stock: placement.stock, jvmArgs };
  return { confFolder, command: (main, ...args) => ({ ...javaCommand(java, main, ...args), env }) };
}

/** One of a server's JMX beans. */
export async function readBean(httpAddress: string, name: string): Promise<Record<string, unknown>> {
  const response = await fetch(`http://${httpAddress}/jmx?qry=Hadoop:${name}`, { signal: AbortSignal.timeout(5000) });
  return ((await response.json()) as { beans: Record<string, unknown>[] }).beans[0];
}

/** One NameNode and one DataNode. Permissions are checked, and any user may write under the root. */
export async function startHdfs(options: Placement & HdfsOptions): Promise<Hdfs> {
  const { folder } = options;
  const http = `${LOOPBACK}:${await choosePort(options, 9870)}`;
  const rpcUrl = `hdfs://${LOOPBACK}:${await choosePort(options, 8020)}`;
  const site: Properties = {
    ...(await commonSite(options)),
    'fs.defaultFS': rpcUrl,
    'dfs.namenode.http-address': http,
    ...options.site,
  };
  const { confFolder, command } = await hadoopHome(options, site);

  const state = (): Promise<Record<string, unknown>> => readBean(http, 'service=NameNode,name=FSNamesystemState');
  const nameNode: Server = new Server('namenode', folder, command(NAME_NODE), async () => {
    const { FSState, NumLiveDataNodes } = await state();
    // Without its DataNode it stays in safe mode, so that is as ready as it gets.
    return dataNode.pid === undefined || (FSState === 'Operational' && NumLiveDataNodes === 1);
  });
  const dataNode: Server = new Server('datanode', folder, command(DATA_NODE), async () => {
    const info = await readBean(String(site['dfs.datanode.http.address']), 'service=DataNode,name=DataNodeInfo');
    return nameNode.pid === undefined || String(info.BPServiceActorInfo).includes('"ActorState":"RUNNING"');
  });

  await runCommand(command(NAME_NODE, '-format', '-nonInteractive'), folder);
  await Promise.all([nameNode.start(), dataNode.start()]);
  await fetch(`http://${http}/webhdfs/v1/?op=SETPERMISSION&permission=777&user.name=${HDFS_SUPERUSER}`, {
    method: 'PUT',
  });
  const admin = (...args: string[]): Promise<string> =>
    runCommand(command('org.apache.hadoop.hdfs.tools.DFSAdmin', ...args), folder);
  return { webhdfsUrl: `webhdfs://${http}`, rpcUrl, confFolder, nameNode, dataNode, admin };
}
