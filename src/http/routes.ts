import type { Watch } from './watch.js';

export interface Answer {
  readonly status: number;
  readonly body: string;
  readonly headers?: Readonly<Record<string, string>>;
}

interface Route {
  /** Whether the answer can hold what records held, as partition values and reject reasons do. */
  readonly showsData?: boolean;
  answer(watches: readonly Watch[]): Answer | Promise<Answer>;
}

const nameOf = (watch: Watch): string => watch.replica.parts.connector.name;

function verdict(faults: readonly string[]): Answer {
  return faults.length === 0 ? { status: 200, body: 'ok\n' } : { status: 503, body: `${faults.join('\n')}\n` };
}

async function metrics(watches: readonly Watch[]): Promise<Answer> {
  const { metricsText } = await import('./metrics.js');
  const readings = watches.map(async (watch) => ({
    watch,
    activity: watch.replica.activity,
    status: await watch.glance(),
  }));
  const headers = { 'content-type': 'text/plain; version=0.0.4; charset=utf-8' };
  return { status: 200, headers, body: metricsText(await Promise.all(readings)) };
}

async function statusJson(watches: readonly Watch[]): Promise<Answer> {
  const body = JSON.stringify(await Promise.all(watches.map((watch) => watch.look())));
  return { status: 200, headers: { 'content-type': 'application/json' }, body };
}

async function page(watches: readonly Watch[]): Promise<Answer> {
  const { renderPage, PAGE_POLICY } = await import('./page/page.js');
  const views = await Promise.all(watches.map(async (watch) => ({ watch, status: await watch.look() })));
  const headers = { 'content-type': 'text/html; charset=utf-8', 'content-security-policy': PAGE_POLICY };
  return { status: 200, headers, body: renderPage(views) };
}

export const ROUTES: ReadonlyMap<string, Route> = new Map<string, Route>([
  ['/', { showsData: true, answer: page }],
  ['/status.json', { showsData: true, answer: statusJson }],
  ['/metrics', { answer: metrics }],
  // A connector that has failed is left out: a restart would not cure it, and would stop the others.
  ['/healthz', { answer: (all) => verdict(all.flatMap((w) => w.stuck.map((fault) => `${nameOf(w)}: ${fault}`))) }],
  [
    '/readyz',
    {
      answer: (all) =>
        verdict(
          all.filter(({ life }) => life === 'starting' || life === 'failed').map((w) => `${nameOf(w)}: ${w.life}`),
        ),
    },
  ],
]);
