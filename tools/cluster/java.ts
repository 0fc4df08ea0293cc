import { delimiter } from 'node:path';
import type { Command } from './server.js';

export type Properties = Record<string, string | number | boolean>;

export interface JavaOptions {
  classpath: string[];
  heapMb?: number;
  /** Keep the optimising compiler, which starts slower and runs faster. */
  stock?: boolean;
  jvmArgs?: string[];
}

const OPENS = ['java.lang', 'java.net'].map((name) => `--add-opens=java.base/${name}=ALL-UNNAMED`);
const FAST_START = ['-XX:TieredStopAtLevel=1', '-XX:+UnlockDiagnosticVMOptions', '-XX:-BytecodeVerificationRemote'];

/** `main` is a class name, or a `.java` file. */
export function javaCommand(options: JavaOptions, main: string, ...args: string[]): Command {
  return {
    program: 'java',
    args: [
      `-Xmx${options.heapMb ?? 384}m`,
      '-XX:+UseSerialGC',
      '-XX:-PrintWarnings',
      '-Djava.net.preferIPv4Stack=true',
      '-Dfile.encoding=UTF-8',
      ...OPENS,
      ...(options.stock ? [] : FAST_START),
      ...(options.jvmArgs ?? []),
      '-cp',
      options.classpath.join(delimiter),
      main,
      ...args,
    ],
  };
}

export function propertiesText(properties: Properties): string {
  return Object.entries(properties)
    .map(([key, value]) => `${key}=${value}\n`)
    .join('');
}

/** A Hadoop site file, such as `hdfs-site.xml`. */
export function siteXml(properties: Properties): string {
  const text = (value: unknown): string => String(value).replaceAll('&', '&amp;').replaceAll('<', '&lt;');
  const lines = Object.entries(properties).map(
    ([key, value]) => `  <property><name>${key}</name><value>${text(value)}</value></property>\n`,
  );
  return `<?xml version="1.0"?>\n<configuration>\n${lines.join('')}</configuration>\n`;
}
