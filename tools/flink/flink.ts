import { createHash } from 'node:crypto';
import { existsSync } from 'node:fs';
import { mkdtemp, readFile, rename, rm, writeFile } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { TokenCursor } from '../../src/sql/lexer.js';
import { HADOOP_VERSION } from '../cluster/artifacts.js';
import { javaCommand } from '../cluster/java.js';
import { cacheFolder, classpathOf } from '../cluster/maven.js';
import { type Command, runCommand } from '../cluster/server.js';

export const FLINK_VERSION = '2.2.1';

const MODULES = [
  'clients',
  'table-api-java-bridge',
  'table-planner-loader',
  'table-runtime',
  'connector-files',
  'connector-base',
  'json',
  'csv',
  'avro',
  'orc',
  'parquet',
];

export interface FlinkOptions {
  /** The default is 1024. */
  heapMb?: number;
  /** The default is `serial`. */
  gc?: 'serial' | 'parallel' | 'g1';
  /** Keep the optimising compiler, as a benchmark must. */
  stock?: boolean;
  /** The JVM's zone. The default is UTC. */
  timeZone?: string;
}

const COLLECTORS = { serial: '-XX:+UseSerialGC', parallel: '-XX:+UseParallelGC', g1: '-XX:+UseG1GC' };

/** The jars, and the runner compiled ahead so that a benchmark does not count javac. */
export async function flinkClasspath(): Promise<string[]> {
  const jars = await classpathOf('flink', [
    ...MODULES.map((name) => `org.apache.flink:flink-${name}:${FLINK_VERSION}`),
    'org.apache.flink:flink-sql-connector-kafka:5.0.0-2.2',
    // flink-orc needs this one, and flink-parquet would bring a later one.
    'com.google.protobuf:protobuf-java:2.5.0',
    `org.apache.hadoop:hadoop-client-api:${HADOOP_VERSION}`,
    `org.apache.hadoop:hadoop-client-runtime:${HADOOP_VERSION}`,
  ]);
  const source = fileURLToPath(new URL('RunSql.java', import.meta.url));
  const digest = createHash('sha256').update(await readFile(source));
  const classes = join(dirname(jars), `runner-${digest.digest('hex').slice(0, 8)}`);
  if (!existsSync(classes)) {
    const work = await mkdtemp(join(cacheFolder, 'compiling-'));
    await runCommand({ program: 'javac', args: ['-J-Xmx256m', '-proc:none', '-cp', jars, '-d', work, source] }, work);
    await rename(work, classes).catch(() => rm(work, { recursive: true }));
  }
  return [classes, jars];
}

/** Cuts a script at its semicolons, as Flink's SQL client does. A statement set stays whole. */
function statementsOf(script: string): string[] {
  const cursor = new TokenCursor(script);
  const statements: string[] = [];
  while (!cursor.atEnd) {
    const clientSet = cursor.accept('BEGIN', 'STATEMENT', 'SET', ';');
    const isSet = clientSet || cursor.at('EXECUTE', 'STATEMENT', 'SET');
    const { start } = cursor.peek();
    while (!cursor.atEnd && !(isSet ? cursor.accept(';', 'END') : cursor.at(';'))) cursor.next();
    const text = script.slice(start, cursor.previous.end);
    if (text) statements.push(clientSet ? `EXECUTE STATEMENT SET BEGIN ${text}` : text);
    cursor.accept(';');
  }
  return statements;
}

const jobFile = (folder: string, index: number): string => join(folder, `flink-job-${index}`);

/** The command for one JVM that runs the SQL scripts in turn, on loopback. Its files go in `folder`. */
export async function flinkCommand(scripts: string[], folder: string, options: FlinkOptions = {}): Promise<Command> {
  const { heapMb = 1024, gc = 'serial', stock, timeZone = 'UTC' } = options;
  await Promise.all(scripts.map((script, i) => writeFile(jobFile(folder, i), statementsOf(script).join('\0'))));
  const jvmArgs = [
    ...(gc === 'serial' ? [] : ['-XX:-UseSerialGC', COLLECTORS[gc]]),
    '--add-opens=java.base/java.util=ALL-UNNAMED',
    `-Duser.timezone=${timeZone}`,
    '-Duser.language=en',
    '-Duser.country=US',
    `-Djava.io.tmpdir=${folder}`,
  ];
  const classpath = await flinkClasspath();
  return javaCommand({ classpath, heapMb, stock, jvmArgs }, 'RunSql', ...scripts.map((_, i) => jobFile(folder, i)));
}

/** After that command has ended: why the script at `index` failed, or undefined if it ran to its end. */
export async function flinkFailure(folder: string, index: number): Promise<string | undefined> {
  const file = `${jobFile(folder, index)}.error`;
  return existsSync(file) ? readFile(file, 'utf8') : undefined;
}

/** Runs bounded jobs to their ends, and gives each one's `flinkFailure`. */
export async function runFlink(
  scripts: string[],
  folder: string,
  options?: FlinkOptions,
): Promise<(string | undefined)[]> {
  await runCommand(await flinkCommand(scripts, folder, options), folder);
  return Promise.all(scripts.map((_, index) => flinkFailure(folder, index)));
}
