import { mkdir, readFile, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { freePort, isListening, LOOPBACK } from '../cluster/host.js';
import { javaCommand, siteXml } from '../cluster/java.js';
import { derbySite, type Metastore } from '../cluster/metastore.js';
import { runCommand, Server } from '../cluster/server.js';
import { sparkClasspath } from './artifacts.js';

const sourceOf = (name: string): string => fileURLToPath(new URL(`${name}.java`, import.meta.url));

export async function startOldMetastore(folder: string, jars: string): Promise<Metastore> {
  const port = await freePort();
  await mkdir(folder, { recursive: true });
  await writeFile(join(folder, 'hive-site.xml'), siteXml(derbySite(folder)));
  const options = { classpath: [folder, jars], jvmArgs: ['-Dderby.system.durability=test'] };
  const command = javaCommand(options, sourceOf('OldMetastore'), String(port));
  const server = new Server('metastore', folder, command, () => isListening(port));
  await server.start();
  return { uri: `thrift://${LOOPBACK}:${port}`, server };
}

/** For each query its rows, or the text of its error. */
export async function querySpark(folder: string, uri: string, queries: readonly string[]): Promise<unknown[]> {
  const [input, output] = [join(folder, 'queries.sql'), join(folder, 'answers.json')];
  await writeFile(input, queries.join('\n'));
  const opens = ['java.nio', 'sun.nio.ch', 'sun.util.calendar', 'java.util', 'java.lang.invoke'];
  const jvmArgs = ['-Duser.timezone=UTC', ...opens.map((name) => `--add-opens=java.base/${name}=ALL-UNNAMED`)];
  const options = { classpath: [await sparkClasspath()], heapMb: 768, jvmArgs };
  const command = javaCommand(options, sourceOf('SparkQuery'), uri, input, output);
  await runCommand({ ...command, env: { SPARK_LOCAL_IP: LOOPBACK } }, folder);
  return (await readFile(output, 'utf8'))
    .trimEnd()
    .split('\n')
    .map((line) => JSON.parse(line));
}
