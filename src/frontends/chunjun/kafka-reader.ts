import type { Draft, Settings } from '../../config/draft.js';
import { readClientProperties, readStart } from '../kafka-client.js';
import { flag, listOf, type Options, oneOf, refusal } from '../options.js';

/** The field in which ChunJun puts a record's whole text. */
const MESSAGE = 'message';

function readCodec(options: Options, draft: Draft): void {
  const names = Object.keys((draft.get('schema') ?? {}) as Settings);
  const addsMessage = options.read('addMessage', flag) ?? true;
  if (options.read('codec', oneOf(['text', 'json'])) === 'json') {
    draft.set('source.format', 'json');
    // With no column to keep it in, a record that is not JSON is a reject, and not a row of nulls.
    if (addsMessage && names.includes(MESSAGE)) draft.set('source.json.messageField', MESSAGE);
    return;
  }
  if (names.length > 1 && !names.includes(MESSAGE)) {
    throw refusal(
      options.take('codec') ?? { place: options.place, label: 'codec' },
      `the text codec fills only a column named ${MESSAGE}, so every row would be empty`,
      'Set the reader\'s "codec" to "json".',
    );
  }
  draft.set('source.format', 'raw');
  if (names.length > 1) draft.set('source.raw.column', MESSAGE);
}

/** The parameters of `kafkareader`. Call it after the columns are read. */
export function readKafkaParameters(options: Options, draft: Draft): void {
  options.copy('topic', draft, 'source.topics', listOf(';'));
  options.copy('topics', draft, 'source.topics', listOf(';'));
  const topics = options.items('topics').map((item) => item.require('', 'orders'));
  if (topics.length > 0)
    draft.set(
      'source.topics',
      topics.map(({ value }) => value),
      topics[0],
    );
  options.copy('groupId', draft, 'source.offsetsGroup', ({ value }) => value || undefined);
  readClientProperties(options.under('consumerSettings.'), draft);
  readStart(options, { mode: 'mode', time: 'timestamp', offsets: 'offset' }, draft);

  readCodec(options, draft);
  options.copy('encoding', draft, 'source.charset');
  draft.set('source.roundDecimals', true);
  draft.set('source.timestamps.epochUnit', 'millis');
  const fix = 'Remove it. For change events, use a SQL or YAML job with debezium-json or canal-json.';
  options.only('deserialization', ['default', ''], fix);
  for (const key of ['pavingData', 'split']) options.only(key, ['false'], fix);
  options.tuning('blankIgnore', 'nullReplaceNotExistsField', /^deserializationProperties\./);
}
