// Apart from the schema, so that a task's thread need not load zod.

const DURATION_UNITS: readonly [RegExp, number][] = [
  [/^(|ms|millis?|milliseconds?)$/, 1],
  [/^(s|secs?|seconds?)$/, 1000],
  [/^(m|mins?|minutes?)$/, 60_000],
  [/^(h|hours?)$/, 3_600_000],
  [/^(d|days?)$/, 86_400_000],
];

const SIZE_UNITS: readonly [RegExp, number][] = [
  [/^(|b|bytes?)$/, 1],
  [/^(k|kb|kib|kibibytes?)$/, 2 ** 10],
  [/^(m|mb|mib|mebibytes?)$/, 2 ** 20],
  [/^(g|gb|gib|gibibytes?)$/, 2 ** 30],
  [/^(t|tb|tib|tebibytes?)$/, 2 ** 40],
];

function parseQuantity(text: string, units: readonly [RegExp, number][]): number | undefined {
  const match = /^(\d+(?:\.\d+)?)\s*([a-z]*)$/.exec(text.trim().toLowerCase());
  const unit = match && units.find(([names]) => names.test(match[2]));
  const value = match && unit ? Math.round(Number(match[1]) * unit[1]) : undefined;
  return Number.isFinite(value) ? value : undefined;
}

export function parseDuration(text: string): number | undefined {
  return parseQuantity(text, DURATION_UNITS);
}

export function parseSize(text: string): number | undefined {
  return parseQuantity(text, SIZE_UNITS);
}

/** Reads `host:port`, `[::1]:9092` and Java's `SSL://host:port`. */
export function parseBrokerAddress(text: string): { host: string; port: number } | undefined {
  const match = /^(?:\w+:\/\/)?(?:\[([\w:.%]+)\]|([\w.-]+)):(\d{1,5})$/.exec(text);
  const port = Number(match?.[3]);
  return match && port > 0 && port < 65_536 ? { host: match[1] ?? match[2], port } : undefined;
}
