// Makes a fresh clone ready: installs the npm packages if any is missing, then builds. It is plain JavaScript with no
// imports from node_modules, and it never installs a system package.
import { spawnSync } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

const root = fileURLToPath(new URL('..', import.meta.url));

function npm(...args) {
  // Standard output is kept for the command that follows.
  const { status } = spawnSync('npm', args, { cwd: root, stdio: ['ignore', process.stderr, process.stderr] });
  if (status === 0) return;
  console.error(`"npm ${args.join(' ')}" failed.`);
  process.exit(1);
}

if (Number.parseInt(process.versions.node, 10) < 20) {
  console.error(`This needs Node 20 or later, and this is Node ${process.versions.node}.`);
  process.exit(1);
}

const { dependencies, devDependencies } = JSON.parse(readFileSync(join(root, 'package.json'), 'utf8'));
const isInstalled = (name) => existsSync(join(root, 'node_modules', name, 'package.json'));
if (!Object.keys({ ...dependencies, ...devDependencies }).every(isInstalled)) {
  console.error('Installing the npm packages');
  npm(existsSync(join(root, 'node_modules')) ? 'install' : 'ci', '--include=dev', '--no-audit', '--no-fund');
}

if (!process.argv.includes('--no-build')) npm('run', '--silent', 'build');
