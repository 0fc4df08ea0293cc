import { describeError } from '../base/errors.js';
import type { Runtime } from '../base/runtime.js';
import { LEDGER_VERSION } from '../commit/core/encoding.js';
import type { Mirror, MirroredEntries } from '../commit/mirror.js';
import type { RedisClient } from './client.js';
import { GOING_ON, isRefusal, redisError } from './errors.js';
import { inTurn } from './turn.js';

/** Keys of a connector that has stopped go away by themselves. */
const KEY_LIFETIME_S = 7 * 86_400;
/** After a failure Redis is left alone this long, so that one that hangs costs one time-out and not one a call. */
const REST_MS = 3000;

/** KEYS: the page. ARGV: a number. Returns the `finished` field or '', then the entries that follow the number. */
const ENTRIES_AFTER = `
local result = { redis.call('HGET', KEYS[1], 'finished') or '' }
local number = tonumber(ARGV[1])
while true do
  number = number + 1
  local text = redis.call('HGET', KEYS[1], string.format('%d', number))
  if not text then return result end
  result[#result + 1] = text
end`;

/** The commit state in Redis: the newest snapshot, a hash of its page's entries, and the turn. */
export class RedisMirror implements Mirror {
  private readonly prefix: string;
  private restsUntil = 0;
  private hasWarned = false;

  constructor(
    private readonly redis: RedisClient,
    prefix: string,
    private readonly runtime: Runtime,
  ) {
    this.prefix = `${prefix}:v${LEDGER_VERSION}`;
  }

  async snapshot(): Promise<string | undefined> {
    return (await this.ask(() => this.redis.get(`${this.prefix}:snapshot`))) ?? undefined;
  }

  async entriesAfter(page: string, number: number): Promise<MirroredEntries> {
    const answer = await this.ask(() => this.redis.eval(ENTRIES_AFTER, 1, this.pageKey(page), number));
    const [finished, ...texts] = (answer ?? []) as string[];
    return { texts, finished: finished || undefined };
  }

  async putSnapshot(text: string, previousPage: string | undefined): Promise<void> {
    await this.ask(() => this.redis.set(`${this.prefix}:snapshot`, text, 'EX', KEY_LIFETIME_S));
    if (previousPage !== undefined) await this.ask(() => this.redis.unlink(this.pageKey(previousPage)));
  }

  putEntry(page: string, number: number, text: string): Promise<void> {
    return this.putField(page, String(number), text);
  }

  putFinished(page: string, entryId: string): Promise<void> {
    return this.putField(page, 'finished', entryId);
  }

  inTurn<T>(work: () => Promise<T>): Promise<T> {
    const keys = [`${this.prefix}:turns`, `${this.prefix}:turn-expiry`];
    return inTurn(
      (script, ...args) => this.ask(() => this.redis.eval(script, 2, ...keys, ...args)),
      this.runtime,
      work,
    );
  }

  private async putField(page: string, field: string, text: string): Promise<void> {
    const key = this.pageKey(page);
    await this.ask(() => Promise.all([this.redis.hset(key, field, text), this.redis.expire(key, KEY_LIFETIME_S)]));
  }

  private pageKey(page: string): string {
    return `${this.prefix}:page:${page}`;
  }

  /** Undefined if Redis does not answer. */
  private async ask<T>(command: () => Promise<T>): Promise<T | undefined> {
    if (this.runtime.now() < this.restsUntil) return undefined;
    try {
      return await command();
    } catch (error) {
      this.restsUntil = this.runtime.now() + REST_MS;
      // The connection reports an outage. A refusal, as for a missing permission, shows only here.
      const isNews = isRefusal(error) && !this.hasWarned;
      this.hasWarned ||= isNews;
      this.runtime.log[isNews ? 'warn' : 'debug'](GOING_ON, { error: describeError(redisError(error)) });
      return undefined;
    }
  }
}
