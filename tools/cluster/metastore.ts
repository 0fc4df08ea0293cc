import { mkdir, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { metastoreClasspath } from './artifacts.js';
import { HDFS_SUPERUSER } from './hdfs.js';
import { choosePort, isListening, LOOPBACK, type Placement } from './host.js';
import { javaCommand, type Properties, siteXml } from './java.js';
import { Server } from './server.js';

const PACKAGE = 'org.apache.hadoop.hive.metastore';

export interface MetastoreOptions {
  /** `metastore-site.xml` keys over ours. */
  site?: Properties;
  /** `core-site.xml` keys, such as `hadoop.security.authentication`. */
  coreSite?: Properties;
  jvmArgs?: string[];
}

export interface Metastore {
  /** thrift://host:port */
  uri: string;
  server: Server;
}

/** A metastore's keys for an empty Derby database in `folder`, under the names that Hive 2 to 4 all know. */
export function derbySite(folder: string): Properties {
  return {
    'javax.jdo.option.ConnectionURL': `jdbc:derby:${join(folder, 'derby')};create=true`,
    'datanucleus.schema.autoCreateAll': true,
    'hive.metastore.schema.verification': false,
    'hive.metastore.warehouse.dir': `file://${join(folder, 'warehouse')}`,
    'metastore.expression.proxy': `${PACKAGE}.DefaultPartitionExpressionProxy`,
    'metastore.task.threads.always': `${PACKAGE}.events.EventCleanerTask`,
  };
}

/** The standalone Hive metastore on Derby. Its tables may be on the local disk or at any hdfs:// address. */
export async function startMetastore(options: Placement & MetastoreOptions): Promise<Metastore> {
  const { folder, stock, jvmArgs = [] } = options;
  const port = await choosePort(options, 9083);
  const confFolder = join(folder, 'conf');
  await mkdir(confFolder, { recursive: true });
  const site = {
    ...derbySite(folder),
    'metastore.thrift.bind.host': LOOPBACK,
    'metastore.thrift.port': port,
    'metastore.server.min.threads': 4,
    ...options.site,
  };
  await writeFile(join(confFolder, 'metastore-site.xml'), siteXml(site));
  await writeFile(join(confFolder, 'core-site.xml'), siteXml(options.coreSite ?? {}));

  const classpath = [confFolder, await metastoreClasspath()];
  const java = javaCommand(
    { classpath, stock, jvmArgs: ['-Dderby.system.durability=test', ...jvmArgs] },
    `${PACKAGE}.HiveMetaStore`,
  );
  const command = { ...java, env: { HADOOP_USER_NAME: HDFS_SUPERUSER } };
  const server = new Server('metastore', folder, command, () => isListening(port));
  await server.start();
  return { uri: `thrift://${LOOPBACK}:${port}`, server };
}
