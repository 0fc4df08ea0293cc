import type { Mutation } from './bundle.js';

export interface Mutant {
  readonly rule: string;
  readonly mutations: readonly Mutation[];
  /** The incidents that the rule guards against, if they are too rare to wait for. */
  readonly focus?: readonly string[];
  /** Where the search starts, if a failure takes long to find. */
  readonly firstSeed?: number;
}

const without = (rule: string, file: string, from: string, to = ''): Mutant => ({
  rule,
  mutations: [{ file, from, to }],
});

const amid = (focus: readonly string[], mutant: Mutant): Mutant => ({ ...mutant, focus });
const rarely = (firstSeed: number, mutant: Mutant): Mutant => ({ ...mutant, firstSeed });

const RULES = 'commit/core/rules.ts';

/** Each safety rule, and how to take it out of the source. The simulator must fail without any one of them. */
export const MUTANTS: readonly Mutant[] = [
  without('a checkpoint starts at the stored offset', RULES, 'if (from !== stored)', 'if (false)'),
  without(
    'a checkpoint needs a live attempt',
    RULES,
    'checkOwner(state, entry.attempt, []) ?? checkRanges',
    'checkRanges',
  ),
  amid(
    ['make the topic again', 'freeze'],
    without(
      'a checkpoint is of the recorded topic id',
      RULES,
      'if (state.topics.get(topic) !== topicId)',
      'if (false)',
    ),
  ),
  without('a bucket has one owner', RULES, 'if (taken !== undefined)', 'if (false)'),
  amid(
    ['end an attempt'],
    without('a seal needs a live attempt', RULES, 'return checkOwner(state, attempt, buckets);', 'return undefined;'),
  ),
  amid(
    ['end an attempt', 'replay'],
    without('a replace needs a live attempt', RULES, 'return checkReplace(state, entry);', 'return undefined;'),
  ),
  amid(
    ['end an attempt', 'replay'],
    without('only their owner rewrites reject files', RULES, 'rejectsOut.length > 0 ?', 'false ?'),
  ),
  without('a begin is of the current job', RULES, 'checkJob(state, entry.job) ?? checkBegin', 'checkBegin'),
  without('a job overwrites once', RULES, 'entry.job > state.job ?', 'true ?'),
  without('a job clears once', RULES, 'entry.part === state.clearing ?', 'true ?'),
  without('an upload is confirmed by its length', 'commit/confirm.ts', 'if (found === length) return;', 'return;'),
  without(
    'the last moves are finished before an append',
    'commit/ledger.ts',
    'const lost = await this.finish(head);',
    'const lost = committed ? await this.finish(head) : [];',
  ),
  without(
    'a writer recognises its own entry after a lost answer',
    'commit/ledger.ts',
    'if (entry.id === proposal.entry.id)',
    'if (entry === proposal.entry)',
  ),
  without(
    'a refused rename is no commit',
    'commit/ledger.ts',
    'if (await files.storage.rename(upload,',
    'if (undefined !== await files.storage.rename(upload,',
  ),
  without(
    'a deleted page is never made again',
    'commit/ledger.ts',
    'const number = head.state.number + 1;',
    'const number = head.state.number + 1; await files.storage.makeFolder(files.paths.page(head.snapshot.page));',
  ),
  without(
    'an absent entry is the end only while its page exists',
    'commit/ledger-reader.ts',
    'if (await this.files.pageExists(page)) return;',
    'return;',
  ),
  without(
    "Redis's last entry must be in the page",
    'commit/ledger-reader.ts',
    'if (stored?.id !== entries[entries.length - 1].id) return;',
  ),
  without(
    "Redis's entries must form a chain",
    'commit/ledger-reader.ts',
    '?? true) ? entries : undefined',
    '?? true) ? entries : entries',
  ),
  without(
    'the marker goes out before the files',
    'commit/mover.ts',
    'await mapLimited(moves.markersOut,',
    'await mapLimited([...moves.filesOut, ...moves.markersOut],',
  ),
  without(
    'files go out before others come in',
    'commit/mover.ts',
    'await mapLimited(moves.filesOut,',
    'void mapLimited(moves.filesOut,',
  ),
  without('a marker is listed as out only if it exists', 'commit/core/moves.ts', '.filter(({ replaces }) => replaces)'),
  without('a sweep keeps live attempts', 'commit/sweep.ts', '...state.attempts.keys(), '),
  without('a sweep keeps pieces', 'commit/sweep.ts', 'allPieces(state).map', '[].map'),
  without('a sweep reads the ledger after its listing', 'commit/sweep.ts', 'await ledger.settle()', 'ledger.state'),
  amid(
    ['sweep'],
    without(
      'a sweep keeps pages above the current one',
      'commit/sweep.ts',
      ' || indexOfPage(page.name) > current.index',
    ),
  ),
  amid(
    ['make the topic again'],
    without(
      'the topic id is checked before a commit',
      'task/attempt.ts',
      'await this.checkTopicIds(draft.ranges.map(({ stream }) => stream));',
    ),
  ),
  {
    rule: 'a seal publishes the pieces first',
    mutations: [
      { file: 'partition-commit/due.ts', from: 'seal || moment.flush', to: 'moment.flush' },
      { file: RULES, from: 'if (holding !== undefined)', to: 'if (false)' },
    ],
  },
  without(
    'a bucket touched during its seal stays open',
    'commit/core/fold-buckets.ts',
    'bucket.touched > began,',
    'false,',
  ),
  without(
    'the slowest partition holds the watermark',
    'partition-commit/watermark.ts',
    'value < slowest.value',
    'value > slowest.value',
  ),
  amid(
    ['replay'],
    without('a replay leaves stored rejects to their files', 'replay/rebuild.ts', 'mayBeKnown && ', 'false && '),
  ),
  rarely(
    1187,
    without("a replay's reject stands for its own buckets alone", 'replay/reject-landing.ts', '=== false)', '=== 0)'),
  ),
  amid(
    ['replay'],
    without('a replay keeps what it rejects', 'replay/replace-part.ts', 'hasChanged ? rebuilt.rejects : []', '[]'),
  ),
  amid(
    ['replay'],
    without(
      'a replace drops the pieces that it stands for',
      'commit/core/fold-replays.ts',
      '!gone.has(staged)',
      'true',
    ),
  ),
  amid(
    ['replay'],
    without('a replaced bucket is counted again', 'commit/core/fold-replays.ts', 'recount: state.number,'),
  ),
];
