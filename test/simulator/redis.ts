import type { Mirror } from '../../src/commit/mirror.js';
import type { Job, JobQueue } from '../../src/queue/queue.js';
import type { SimProcess, Surroundings } from './process.js';

const TURN_MS = 4000;
const TURN_POLL_MS = 8;
const JOBS_AT_ONCE = 2;
const noAnswer = new Error('no answer');

interface Server {
  readonly owner: SimProcess;
  readonly kind: string;
  readonly run: (key: string) => Promise<void>;
  running: number;
}

/** The mirror's keys and the job queue. A job whose process dies is never handed out again, which is the worst case. */
export class SimRedis {
  isDown = false;
  /** The snapshot, and each page's entries and finished mark. */
  keys = new Map<string, string>();
  private turn: { token: object; until: number } | undefined;
  private jobs = new Map<string, Job & { isTaken: boolean }>();
  private servers: Server[] = [];

  constructor(private readonly around: Surroundings) {}

  wipe(): void {
    this.keys = new Map();
    this.jobs = new Map();
    this.turn = undefined;
  }

  mirrorFor(owner: SimProcess): Mirror {
    const ask = <T>(serve: () => T) => this.ask(owner, serve);
    const put = (key: string, text: string) => ask(() => void this.keys.set(key, text));
    return {
      snapshot: () => ask(() => this.keys.get('snapshot')),
      entriesAfter: async (page, number) => (await ask(() => this.entriesAfter(page, number))) ?? { texts: [] },
      putEntry: (page, number, text) => put(`${page} ${number}`, text),
      putFinished: (page, id) => put(`${page} finished`, id),
      putSnapshot: (text, previousPage) =>
        ask(() => {
          this.keys.set('snapshot', text);
          for (const key of this.keys.keys()) if (key.startsWith(`${previousPage} `)) this.keys.delete(key);
        }),
      inTurn: async (work) => {
        const { runtime } = owner;
        const token = {};
        const deadline = runtime.now() + TURN_MS;
        // Polling as often as the real one does would cost most of a schedule's steps.
        for (
          let wait = TURN_POLL_MS;
          (await ask(() => this.takeTurn(token))) === false && runtime.now() < deadline;
          wait *= 1.5
        )
          await runtime.sleep(Math.ceil(wait * (0.5 + runtime.random())));
        return work().finally(() =>
          ask(() => {
            if (this.turn?.token === token) this.turn = undefined;
          }),
        );
      },
    };
  }

  queueFor(owner: SimProcess): JobQueue {
    return {
      serve: (kind, run) => {
        this.servers.push({ owner, kind, run, running: 0 });
        this.handOut();
      },
      offer: async (job) =>
        (await this.ask(owner, () => {
          const id = `${job.kind} ${job.key}`;
          if (!this.jobs.has(id)) this.jobs.set(id, { ...job, isTaken: false });
          this.handOut();
          return true;
        })) ?? false,
      close: async () => {
        this.servers = this.servers.filter((server) => server.owner !== owner);
      },
    };
  }

  private ask<T>(owner: SimProcess, serve: () => T): Promise<T | undefined> {
    return this.isDown ? Promise.resolve(undefined) : owner.call('redis', serve, () => noAnswer).catch(() => undefined);
  }

  private entriesAfter(page: string, number: number) {
    const texts: string[] = [];
    for (let next = number + 1; this.keys.has(`${page} ${next}`); next++)
      texts.push(this.keys.get(`${page} ${next}`) as string);
    return { texts, finished: this.keys.get(`${page} finished`) };
  }

  private takeTurn(token: object): boolean {
    const { now } = this.around.clock;
    if (this.turn && this.turn.until > now) return false;
    this.turn = { token, until: now + TURN_MS };
    return true;
  }

  private handOut(): void {
    for (const [id, job] of this.jobs) {
      if (job.isTaken) continue;
      const free = this.servers.filter(
        ({ owner, kind, running }) => owner.isAlive && kind === job.kind && running < JOBS_AT_ONCE,
      );
      if (free.length === 0) continue;
      const server = this.around.random.pick(free);
      job.isTaken = true;
      server.running++;
      const done = () => {
        server.running--;
        this.jobs.delete(id);
        this.handOut();
      };
      this.around.clock.after(1, () => server.owner.wake(() => server.run(job.key).then(done, done)));
    }
  }
}
