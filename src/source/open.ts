import type { Runtime } from '../base/runtime.js';
import type { Connector } from '../config/schema/connector.js';
import { checkSource } from './settings.js';
import type { Source } from './source.js';

export async function openSource({ name, source }: Connector, runtime: Runtime): Promise<Source> {
  checkSource(source);
  if (source.file !== undefined) {
    const { FileSource } = await import('./file/file-source.js');
    return new FileSource(source.file, source, runtime);
  }
  const { openKafkaSource } = await import('./kafka/kafka-source.js');
  return openKafkaSource(source, name, runtime);
}
