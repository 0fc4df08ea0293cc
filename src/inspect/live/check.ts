import { SinkError } from '../../base/errors.js';

/** One question to a live system, and its answer. */
export type Check =
  | { readonly name: string; readonly outcome: 'ok' | 'skipped'; readonly detail: string }
  | { readonly name: string; readonly outcome: 'failed'; readonly error: SinkError };

/** `ask` resolves to what it found. A fault that is not a SinkError is a bug, and is thrown. */
export async function check(name: string, ask: () => Promise<string>): Promise<Check> {
  try {
    return { name, outcome: 'ok', detail: await ask() };
  } catch (error) {
    if (error instanceof SinkError) return { name, outcome: 'failed', error };
    throw error;
  }
}

export function skipped(name: string, after: Check): Check {
  return { name, outcome: 'skipped', detail: `not tried until "${after.name}" passes` };
}

/** Asks in order. Each question needs the one before it to have passed. */
export async function checkInTurn(questions: Readonly<Record<string, () => Promise<string>>>): Promise<Check[]> {
  const checks: Check[] = [];
  for (const [name, ask] of Object.entries(questions)) {
    const failure = checks.find(({ outcome }) => outcome === 'failed');
    checks.push(failure ? skipped(name, failure) : await check(name, ask));
  }
  return checks;
}
