import { existsSync } from 'node:fs';
import { readFile } from 'node:fs/promises';
import { dirname, join, resolve } from 'node:path';
import type { XmlElement } from '@rgrove/parse-xml';
import { messageOf, SinkError } from '../../base/errors.js';
import type { StorageSettings } from '../../config/schema/storage.js';

export type HadoopKeys = Readonly<Record<string, string | undefined>>;

/** Hadoop's own limit for `${key}` inside a value. It serves for includes too. */
const MAX_DEPTH = 20;

function badSiteFile(cause: string, fix: string): SinkError {
  return new SinkError('CONFIG_INVALID', cause, { place: 'sink.hadoopConfDir', fix });
}

function childElements(element: XmlElement): XmlElement[] {
  return element.children.filter((child): child is XmlElement => child.type === 'element');
}

/** XML names its own encoding, by a byte order mark or in its first line. */
function xmlText(bytes: Buffer): string {
  const marked = { fffe: 'utf-16le', feff: 'utf-16be' }[bytes.toString('hex', 0, 2)];
  const declared = /^<\?xml[^>]*encoding=["'](?!utf-16)([\w-]+)/i.exec(bytes.toString('latin1', 0, 100))?.[1];
  return new TextDecoder(marked ?? declared).decode(bytes);
}

async function readSiteFile(file: string, depth: number): Promise<[string, string][]> {
  if (depth > MAX_DEPTH) throw badSiteFile(`${file} includes itself`, 'Remove the circle of xi:include.');
  const { parseXml } = await import('@rgrove/parse-xml');
  const root = await readFile(file)
    .then((bytes) => parseXml(xmlText(bytes)).root as XmlElement)
    .catch((error) => {
      throw badSiteFile(`Cannot read ${file}: ${messageOf(error).split('\n')[0]}`, "Copy the cluster's file again.");
    });
  const entries: [string, string][] = [];
  for (const element of childElements(root)) {
    const children = childElements(element);
    if (element.name === 'xi:include') {
      const included = resolve(dirname(file), element.attributes.href ?? '');
      const isOptional = children.some((child) => child.name === 'xi:fallback');
      if (!isOptional || existsSync(included)) entries.push(...(await readSiteFile(included, depth + 1)));
      continue;
    }
    const [name, value] = ['name', 'value'].map(
      (tag) => children.find((child) => child.name === tag)?.text.trim() ?? element.attributes[tag],
    );
    if (name && value) entries.push([name, value]);
  }
  return entries;
}

/** Fills in `${key}`, `${env.NAME}` and `${env.NAME:-default}`. An unknown one stays as it is, as in Hadoop. */
function expand(value: string, keys: HadoopKeys, env: NodeJS.ProcessEnv): string {
  let expanded = value;
  let budget = MAX_DEPTH;
  for (let before = ''; before !== expanded; ) {
    before = expanded;
    expanded = before.replace(/\$\{([^}$ ]+)\}/g, (whole, name: string) => {
      const variable = /^env\.(\w+)(?::?-(.*))?$/.exec(name);
      const found = variable ? env[variable[1]] || variable[2] : keys[name];
      return typeof found === 'string' && budget-- > 0 ? found : whole;
    });
  }
  return expanded;
}

/** The keys of core-site.xml, then hdfs-site.xml, then `sink.hadoopConfig`. Later ones win. */
export async function loadHadoopKeys(settings: StorageSettings, env: NodeJS.ProcessEnv): Promise<HadoopKeys> {
  const folder =
    settings.hadoopConfDir ?? (env.HADOOP_CONF_DIR || (env.HADOOP_HOME && `${env.HADOOP_HOME}/etc/hadoop`));
  const files = folder ? ['core-site.xml', 'hdfs-site.xml'].map((name) => join(folder, name)).filter(existsSync) : [];
  if (settings.hadoopConfDir !== undefined && files.length === 0) {
    throw badSiteFile(`${folder} has no core-site.xml or hdfs-site.xml`, 'Name the folder that holds them.');
  }
  const entries = await Promise.all(files.map((file) => readSiteFile(file, 0)));
  const keys = { ...Object.fromEntries(entries.flat()), ...settings.hadoopConfig };
  return Object.fromEntries(Object.entries(keys).map(([key, value]) => [key, expand(value, keys, env)]));
}
