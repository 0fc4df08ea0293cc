import { Draft, type DraftJob } from '../../config/draft.js';
import type { JobText } from '../../config/job-text.js';
import type { MapNode, TreeNode } from '../../config/tree.js';
import type { Variables } from '../../config/variables.js';
import { setParallelism } from '../conventions.js';
import { Notices, number, type Option, Options, oneOf, refusal } from '../options.js';
import { readColumns } from './columns.js';
import { readHdfsParameters } from './hdfs-writer.js';
import { readKafkaParameters } from './kafka-reader.js';

/** Every value of the file under a key such as `reader.parameter.column[0].name`. A null is as good as absent. */
function flatten(file: JobText, root: MapNode, variables: Variables): Option[] {
  const options: Option[] = [];
  function visit(node: TreeNode, key: string, offset: number): void {
    if (node.kind === 'map') for (const entry of node.entries) visit(entry.node, `${key}.${entry.name}`, entry.offset);
    else if (node.kind === 'list')
      for (const [i, item] of node.items.entries()) visit(item, `${key}[${i}]`, item.offset);
    else if (node.value !== null) {
      const place = file.place(offset);
      const label = key.replace(/^\.(job\.(content\[0\]\.)?)?/, '');
      options.push({ label, place, value: variables.expand(node.text, place) });
    }
  }
  visit(root, '', root.offset);
  return options;
}

/** Keys that every reader and writer has, and that steer only ChunJun's own buffers and metrics. */
const COMMON_TUNING = [
  ...['parallelism', 'batchSize', 'flushIntervalMills', 'semantic', 'checkFormat', 'rowSizeCalculatorType'],
  /^(metric(Plugin|Props)|dirtyData|error(Record|Percentage)$)/,
];

function parametersOf(job: Options, role: string, names: readonly string[]): Options {
  const operator = job.under(`${role}.`);
  oneOf(names)(operator.require('name', names[0]));
  operator.tuning('semantic', 'type', 'table.tableName');
  const parameters = operator.under('parameter.');
  parameters.tuning(...COMMON_TUNING);
  return parameters;
}

function readSetting(setting: Options, draft: Draft): void {
  const speed = setting.under('speed.');
  const [channel, reader, writer] = ['channel', 'readerChannel', 'writerChannel'].map((key) =>
    [speed.take(key)].find((option) => option && number(option) > 0),
  );
  // One task here both reads and writes, so it takes the wider of the two sides.
  const sides = [reader ?? channel, writer ?? channel].filter((option) => option !== undefined);
  setParallelism(draft, sides.sort((a, b) => number(b) - number(a))[0], setting.notices);
  speed.copy('bytes', draft, 'rateLimit', (option) => (number(option) > 0 ? number(option) : undefined));
  speed.tuning('rebalance');
  setting.tuning(/^(restore|restart|errorLimit|dirty|log|metricPluginConf(ig)?)\./);
}

/** A ChunJun JSON job that reads Kafka and writes HDFS. */
export function readChunJunJob(file: JobText, root: MapNode, variables: Variables, processZone: string): DraftJob {
  const notices = new Notices();
  const draft = new Draft(file.place(root.offset));
  const job = Options.of(flatten(file, root, variables), file.place(root.offset), notices);
  const [second] = job.takeAll(/^content\[/);
  if (second)
    throw refusal(second[1], 'ChunJun runs only the first entry of content', 'Put each in a file of its own.');
  const [step] = job.takeAll(/^(transformer|nameMapping|restoration)\./);
  if (step)
    throw refusal(step[1], 'this step is not supported', 'Write the job in SQL, with kafka-x and hdfs-x tables.');

  draft.set('timeZone', processZone);
  const reader = parametersOf(job, 'reader', ['kafkareader', 'kafkasource']);
  const writer = parametersOf(job, 'writer', ['hdfswriter', 'hdfssink']);
  readColumns(reader, writer, readHdfsParameters(writer, draft, processZone), draft);
  readKafkaParameters(reader, draft);
  readSetting(job.under('setting.'), draft);
  job.finish();

  if (processZone !== 'UTC') notices.add(`Times use this process's zone, ${processZone}, as ChunJun uses its JVM's.`);
  return { drafts: [draft], notices: notices.list(), unnamed: true };
}
