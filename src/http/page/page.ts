import { createHash } from 'node:crypto';
import { shortTime } from '../../inspect/wording.js';
import { formatBytes } from '../../observe/humanize.js';
import { type ConnectorView, connectorSection } from './connector.js';
import { Html, html } from './html.js';
import { STYLE } from './style.js';

/** The page is whole without this. It swaps in a fresh one, unless the tab is hidden or text is being copied. */
const SCRIPT = `
async function refresh() {
  if (!document.hidden && getSelection().isCollapsed) {
    const fresh = await fetch(location.href, { signal: AbortSignal.timeout(10000) })
      .then((response) => response.text())
      .then((text) => new DOMParser().parseFromString(text, 'text/html').querySelector('main'))
      .catch(() => null);
    if (fresh) document.querySelector('main').replaceWith(fresh);
    document.getElementById('away').hidden = fresh !== null;
  }
  setTimeout(refresh, 5000);
}
setTimeout(refresh, 5000);
`;

const hashOf = (text: string): string => `'sha256-${createHash('sha256').update(text).digest('base64')}'`;

/** The browser runs our one script and style, and loads nothing else. */
export const PAGE_POLICY = [
  "default-src 'none'",
  `script-src ${hashOf(SCRIPT)}`,
  `style-src ${hashOf(STYLE)}`,
  "connect-src 'self'",
  'img-src data:',
  "base-uri 'none'",
].join('; ');

export function renderPage(views: readonly ConnectorView[]): string {
  const [{ watch, status }] = views;
  return html`<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>${views.map((view) => view.status.connector).join(', ')} · kafka-hdfs-sink</title>
<link rel="icon" href="data:,">
<style>${new Html(STYLE)}</style>
<p id="away" role="alert" hidden>The replica does not answer. This is what it last showed.</p>
<main>
  <nav>
    <h1>kafka-hdfs-sink</h1>
    <span>${watch.replica.parts.name}</span><span>${formatBytes(process.memoryUsage.rss())} resident</span>
    <time>${shortTime(status.at)}</time><a href="metrics">metrics</a><a href="status.json">JSON</a>
  </nav>
  ${views.map(connectorSection)}
</main>
<script>${new Html(SCRIPT)}</script>
</html>
`.text;
}
