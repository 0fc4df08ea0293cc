import { execFile } from 'node:child_process';
import { createHash } from 'node:crypto';
import { existsSync } from 'node:fs';
import { mkdir, mkdtemp, rename, rm, writeFile } from 'node:fs/promises';
import { homedir } from 'node:os';
import { join } from 'node:path';
import { promisify } from 'node:util';

/** `group:name:version`, with an optional `:classifier`. Exclusions are `group:name`, and either may be `*`. */
export type Artifact = string | { id: string; exclude: string[] };

/** Shared by every clone, so the jars are fetched once for each machine. */
export const cacheFolder = join(process.env.XDG_CACHE_HOME || join(homedir(), '.cache'), 'kafka-hdfs-sink');

function coordinates(id: string): string {
  const tags = ['groupId', 'artifactId', 'version', 'classifier'];
  return id
    .split(':')
    .map((part, index) => `<${tags[index]}>${part}</${tags[index]}>`)
    .join('');
}

function pomOf(artifacts: Artifact[]): string {
  const dependencies = artifacts.map((artifact) => {
    const { id, exclude } = typeof artifact === 'string' ? { id: artifact, exclude: [] } : artifact;
    const exclusions = exclude.map((other) => `<exclusion>${coordinates(other)}</exclusion>`).join('');
    return `<dependency>${coordinates(id)}<exclusions>${exclusions}</exclusions></dependency>`;
  });
  return `<project><modelVersion>4.0.0</modelVersion>${coordinates('local:jars:1')}
<dependencies>\n${dependencies.join('\n')}\n</dependencies></project>\n`;
}

async function fetchJars(name: string, pom: string, folder: string): Promise<void> {
  console.error(`Fetching the jars for ${name} with Maven, once, into ${folder}`);
  await mkdir(cacheFolder, { recursive: true });
  const work = await mkdtemp(join(cacheFolder, 'fetching-'));
  try {
    await writeFile(join(work, 'pom.xml'), pom);
    const goal = 'org.apache.maven.plugins:maven-dependency-plugin:3.6.1:copy-dependencies';
    const flags = ['-DoutputDirectory=jars', '-DincludeScope=runtime', '-Dmdep.prependGroupId=true'];
    await promisify(execFile)('mvn', ['-B', '-q', goal, ...flags], {
      cwd: work,
      env: { ...process.env, MAVEN_OPTS: `-Xmx512m -XX:TieredStopAtLevel=1 ${process.env.MAVEN_OPTS ?? ''}` },
    });
    await rename(join(work, 'jars'), folder);
  } catch (error) {
    // Another process may have finished the same fetch first.
    if (existsSync(folder)) return;
    const { stdout = '', message } = error as Error & { stdout?: string };
    throw new Error(`Maven could not fetch the jars for ${name}: ${message}\n${stdout}`);
  } finally {
    await rm(work, { recursive: true, force: true });
  }
}

const fetches = new Map<string, Promise<void>>();
let lastFetch: Promise<unknown> = Promise.resolve();

/** A Java class path, `folder/*`, that holds the artifacts and all they need. */
export async function classpathOf(name: string, artifacts: Artifact[]): Promise<string> {
  const pom = pomOf(artifacts);
  const folder = join(cacheFolder, `${name}-${createHash('sha256').update(pom).digest('hex').slice(0, 8)}`);
  if (!existsSync(folder) && !fetches.has(folder)) {
    // One at a time: Maven 3.8 does not lock its local repository.
    const fetching = lastFetch.then(() => fetchJars(name, pom, folder));
    lastFetch = fetching.catch(() => {});
    fetches.set(folder, fetching);
  }
  await fetches.get(folder);
  return join(folder, '*');
}
