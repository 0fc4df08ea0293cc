import { Limiter } from '../base/async.js';
import { SinkError } from '../base/errors.js';
import type { Runtime } from '../base/runtime.js';
import { encodeEntry } from './core/encoding.js';
import type { Entry, EntryBody } from './core/entry.js';
import { type Head, isPageFull } from './core/head.js';
import { type Move, movesOf } from './core/moves.js';
import { findRefusal, type Refusal } from './core/rules.js';
import type { State } from './core/state.js';
import type { LedgerFiles } from './ledger-files.js';
import type { LedgerReader } from './ledger-reader.js';
import { finishMoves } from './mover.js';

/** `state` is the one right after the entry, whatever has followed since. */
export type Appended = { readonly state: State; readonly refusal?: undefined } | { readonly refusal: Refusal };

/** One entry on its way into the ledger. */
interface Proposal {
  readonly entry: Entry;
  upload?: string;
  committed?: State;
}

/** Appends to one connector's ledger. One rename commits an entry, and of two rivals HDFS lets only the first through. */
export class Ledger {
  readonly files: LedgerFiles;
  private readonly oneAtATime = new Limiter(1);

  constructor(
    readonly reader: LedgerReader,
    private readonly runtime: Runtime,
  ) {
    this.files = reader.files;
  }

  get state(): State {
    return this.reader.state;
  }

  /**
   * Commits the entry and finishes its moves, or refuses it for good. If it throws, the outcome is unknown: the entry
   * may be committed, now or later, but only directly after a state in which it is valid.
   */
  async append(body: EntryBody): Promise<Appended> {
    const proposal: Proposal = { entry: { ...body, id: this.runtime.uniqueId(), at: this.runtime.now() } };
    const stopListening = this.reader.onEntry((entry, state) => {
      if (entry.id === proposal.entry.id) proposal.committed = state;
    });
    try {
      return await this.reader.retry(`commit a ${body.kind}`, () => this.propose(proposal));
    } finally {
      stopListening();
    }
  }

  /** Reads to the end and finishes the last entry's moves, so that the files are as the returned state says. */
  async settle(): Promise<State> {
    const { state, lost } = await this.settleDespiteLoss();
    if (lost.length > 0) throw this.lossError(lost);
    return state;
  }

  /** As `settle`, but files of the last entry that are gone are returned, for `skip` to record. */
  async settleDespiteLoss(): Promise<{ state: State; lost: readonly Move[] }> {
    await this.reader.refresh();
    return this.reader.retry("finish the last commit's moves", () =>
      this.oneAtATime.run(async () => {
        const { head } = this.reader;
        return { state: head.state, lost: await this.finish(head) };
      }),
    );
  }

  private async propose(proposal: Proposal): Promise<Appended> {
    for (;;) {
      // Uploads are slow and renames are fast, so the upload stays outside the turn.
      if (!proposal.committed) proposal.upload ??= await this.files.upload(encodeEntry(proposal.entry));
      const outcome = await this.oneAtATime.run(() => this.reader.mirror.inTurn(() => this.takeTurn(proposal)));
      if (outcome) return outcome;
    }
  }

  /** Undefined if the upload is gone without having been committed. */
  private async takeTurn(proposal: Proposal): Promise<Appended | undefined> {
    const { reader, files } = this;
    const { entry } = proposal;
    await reader.readMirror();
    for (;;) {
      const { head } = reader;
      const { committed, upload } = proposal;
      if (committed && head.state.number > committed.number) return { state: committed };
      const lost = await this.finish(head);
      if (!lost.every(({ from }) => entry.kind === 'skip' && entry.lost.includes(from))) throw this.lossError(lost);
      if (committed) return { state: committed };
      if (reader.head !== head) continue;
      if (upload === undefined) return undefined;

      const refusal = findRefusal(head.state, entry);
      if (refusal) {
        await reader.readToEnd();
        if (reader.head !== head) continue;
        await files.storage.remove(upload);
        return { refusal };
      }
      if (isPageFull(head)) {
        await this.turnPage(head, lost);
        continue;
      }
      const number = head.state.number + 1;
      if (await files.storage.rename(upload, files.paths.entry(head.snapshot.page, number))) {
        await reader.takeAndShare(head.snapshot.page, number, entry);
      } else {
        await reader.readToEnd();
        if (reader.head === head) proposal.upload = undefined;
      }
    }
  }

  /** Returns the files that are lost: gone from both ends of their move while their entry is still the last. */
  private async finish(head: Head): Promise<readonly Move[]> {
    const { reader, files } = this;
    const last = head.entries.at(-1);
    if (last && reader.finished === last.id) return [];
    const { page, lost = [] } = head.snapshot;
    const missing = last
      ? await finishMoves(files.storage, movesOf(last, files.paths.entry(page, head.state.number)))
      : lost;
    if (missing.length > 0) {
      await reader.readToEnd();
      return reader.state.number === head.state.number ? missing : [];
    }
    if (last) {
      reader.finished = last.id;
      await reader.mirror.putFinished(page, last.id);
    }
    return [];
  }

  private async turnPage(head: Head, lost: readonly Move[]): Promise<void> {
    await this.reader.readToEnd();
    if (this.reader.head !== head) return;
    const { index, page, capacity } = head.snapshot;
    await this.files.proposeSnapshot(
      { index: index + 1, previousPage: page, capacity, state: head.state, lost },
      head.entries,
    );
    await this.reader.readToEnd();
    if (this.reader.head === head && !(await this.files.pageExists(page))) {
      await this.reader.readToEnd();
      if (this.reader.head === head) throw this.files.missing(this.files.paths.page(page));
    }
  }

  private lossError(lost: readonly Move[]): SinkError {
    const others = lost.length > 1 ? ` and ${lost.length - 1} more` : '';
    return new SinkError('FILE_LOST', `the committed file ${lost[0].to}${others} has been deleted by someone else`, {
      place: this.files.storage.uri,
      fix: 'Put it back, or run `kafka-hdfs-sink skip FILE` to record the loss and then `replay` its partition.',
    });
  }
}
