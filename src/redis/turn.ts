import type { Runtime } from '../base/runtime.js';

/** A replica that has not been heard from for this long loses its place, so a dead one delays the others no longer. */
const PLACE_MS = 4000;
const RENEW_MS = 1000;
const POLL_MS = 8;
/** After this long a holder stops renewing and a waiter stops waiting. A turn only saves work, so going without is safe. */
const PATIENCE_MS = 60_000;

/** KEYS: tokens by arrival, tokens by expiry. ARGV: a token, a lifetime. Takes or keeps a place; returns how many are ahead. */
const STAND = `
local time = redis.call('TIME')
local now = time[1] * 1000 + time[2] / 1000
for _, gone in ipairs(redis.call('ZRANGEBYSCORE', KEYS[2], '-inf', now)) do
  redis.call('ZREM', KEYS[1], gone)
  redis.call('ZREM', KEYS[2], gone)
end
local last = redis.call('ZRANGE', KEYS[1], -1, -1, 'WITHSCORES')[2] or 0
redis.call('ZADD', KEYS[1], 'NX', last + 1, ARGV[1])
redis.call('ZADD', KEYS[2], now + ARGV[2], ARGV[1])
redis.call('PEXPIRE', KEYS[1], ARGV[2])
redis.call('PEXPIRE', KEYS[2], ARGV[2])
return redis.call('ZRANK', KEYS[1], ARGV[1])`;

/** KEYS: the same. ARGV: a token. Gives up its place. */
const LEAVE = `redis.call('ZREM', KEYS[1], ARGV[1]) redis.call('ZREM', KEYS[2], ARGV[1])`;

/** Runs a script on the queue's two keys. Undefined if Redis does not answer. */
export type RunScript = (script: string, ...args: (string | number)[]) => Promise<unknown>;

/** Runs `work` in its turn. Turns go by arrival, so a slow replica is not starved by quicker ones when HDFS is busy. */
export async function inTurn<T>(run: RunScript, runtime: Runtime, work: () => Promise<T>): Promise<T> {
  const token = runtime.uniqueId();
  const stand = async (): Promise<number> => Number((await run(STAND, token, PLACE_MS)) ?? 0);
  const deadline = runtime.now() + PATIENCE_MS;
  for (let ahead = await stand(); ahead > 0 && runtime.now() < deadline; ahead = await stand()) {
    await runtime.sleep(Math.min(RENEW_MS, POLL_MS * ahead));
  }
  const done = new AbortController();
  const renew = async (): Promise<void> => {
    for (let held = 0; held < PATIENCE_MS; held += RENEW_MS) {
      await runtime.sleep(RENEW_MS, done.signal);
      if (done.signal.aborted) return;
      await stand();
    }
  };
  const renewing = renew();
  try {
    return await work();
  } finally {
    done.abort(null);
    await renewing;
    await run(LEAVE, token);
  }
}
