import { z } from 'zod';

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

function quantity(parse: (text: string) => number | undefined, expected: string): z.ZodType<number, string | number> {
  return z.union([z.string(), z.number()]).transform((input, context) => {
    const value = parse(String(input));
    if (value === undefined) context.addIssue({ code: 'custom', message: `"${input}" is not ${expected}` });
    return value ?? z.NEVER;
  });
}

/** Milliseconds. Give a default with `.prefault('10s')`, so that the reference shows it as typed. */
export const duration = quantity(parseDuration, 'a duration such as 500ms, 10s, 5min, 1h or 2d').meta({
  quantity: 'duration',
});

/** Bytes. */
export const size = quantity(parseSize, 'a size such as 64KB, 128MB or 1GB').meta({ quantity: 'size' });
