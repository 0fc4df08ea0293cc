import { z } from 'zod';
import { parseDuration, parseSize } from '../scalars.js';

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
