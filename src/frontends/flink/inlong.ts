import type { Draft } from '../../config/draft.js';
import { listOf, type Options, refusal } from '../options.js';

const METRIC_PARTS = ['groupId', 'streamId', 'nodeId'];

/** InLong adds these to both of its tables. */
export function readInlongKeys(options: Options, draft: Draft): void {
  for (const option of [options.take('inlong.metric'), options.take('inlong.metric.labels')]) {
    if (!option) continue;
    for (const [index, part] of listOf('&')(option).entries()) {
      const [, name = METRIC_PARTS[index], value] = /^(?:([^=]*)=)?(.*)$/s.exec(part) ?? [];
      if (name === undefined) throw refusal(option, 'it has more than three parts', 'Write groupId&streamId&nodeId.');
      draft.set(['labels', name], value, option);
    }
  }
  options.tuning('inlong.audit', /^metrics\.audit\./);
  // Bad records are kept in the table's own .rejects folder, wherever InLong would have sent them.
  if (options.take('dirty.ignore')?.value.toLowerCase() === 'true') draft.set('onBadRecord', 'reject');
  options.tuning(/^dirty\./);
  // It lets change events into plain files, which the INSERT refuses. With any other source it does nothing.
  options.tuning('sink.ignore.changelog');
}
