import assert from 'node:assert/strict';
import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { type CliProcess, startCli, writeJob } from '../support/cli.js';

/** The replicas of one connector. One that exits without having been told to is a failure. */
export class Fleet {
  /** Those that must keep running. */
  readonly replicas: CliProcess[] = [];
  jobNumber = 1;
  private readonly everStarted: CliProcess[] = [];

  constructor(
    private readonly job: { sink: object },
    private readonly onError: (error: unknown) => void,
  ) {}

  /** A job file with the present job number. */
  jobFile(): string {
    return writeJob({ ...this.job, sink: { ...this.job.sink, jobNumber: this.jobNumber } });
  }

  add(): CliProcess {
    const replica = startCli(['run', this.jobFile()]);
    this.replicas.push(replica);
    this.everStarted.push(replica);
    void replica.finished.then(({ code, stderr }) => {
      if (!this.replicas.includes(replica)) return;
      this.onError(new Error(`Replica ${replica.pid} exited with ${code}:\n${stderr.slice(-3000)}`));
    });
    return replica;
  }

  /** From now on the replica may exit. */
  release(replica: CliProcess): void {
    this.replicas.splice(this.replicas.indexOf(replica), 1);
  }

  async kill(replica: CliProcess): Promise<void> {
    this.release(replica);
    await replica.stop('SIGKILL');
  }

  /** It must exit with 0 in good time. */
  async stop(replica: CliProcess): Promise<void> {
    this.release(replica);
    replica.signal('SIGTERM');
    await replica.until(`replica ${replica.pid} has exited after SIGTERM`, () => !replica.isRunning, 40_000);
    assert.equal((await replica.finished).code, 0, replica.stderr.slice(-3000));
  }

  /** Gives a probe for whether any replica has logged this from now on. */
  watchLogs(pattern: RegExp): () => boolean {
    const starts = this.replicas.map((replica) => ({ replica, start: replica.stderr.length }));
    return () => starts.some(({ replica, start }) => pattern.test(replica.stderr.slice(start)));
  }

  saveLogs(folder: string): void {
    mkdirSync(folder, { recursive: true });
    for (const { pid, stderr } of this.everStarted) writeFileSync(join(folder, `replica-${pid}.log`), stderr);
  }

  async killAll(): Promise<void> {
    this.replicas.length = 0;
    await Promise.all(this.everStarted.map((replica) => replica.stop('SIGKILL')));
  }
}
