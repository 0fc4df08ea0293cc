import { execFile } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { HADOOP_VERSION } from '../../tools/cluster/artifacts.js';
import { javaCommand } from '../../tools/cluster/java.js';
import { type Artifact, classpathOf } from '../../tools/cluster/maven.js';

/** Hadoop's classes in two jars, with a silent logger. */
export const HADOOP_CLIENT: Artifact[] = [
  `org.apache.hadoop:hadoop-client-api:${HADOOP_VERSION}`,
  `org.apache.hadoop:hadoop-client-runtime:${HADOOP_VERSION}`,
  'org.slf4j:slf4j-nop:1.7.36',
];

/**
 * Compiles and runs test/java/NAME.java, and returns what it printed. Guard the test with `needs('java')`.
 * A run takes seconds to start, so give it many files.
 */
export async function runJava(name: string, artifacts: Artifact[], args: string[], input = ''): Promise<string> {
  const source = fileURLToPath(new URL(`../java/${name}.java`, import.meta.url));
  const command = javaCommand({ classpath: [await classpathOf(name, artifacts)] }, source, ...args);
  const run = promisify(execFile)(command.program, command.args, { maxBuffer: 2 ** 29 });
  // A program that ends early is reported by its exit code, not by the broken pipe.
  run.child.stdin?.on('error', () => {}).end(input);
  return (await run).stdout;
}
