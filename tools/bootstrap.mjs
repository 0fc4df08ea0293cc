// Makes a fresh clone ready: installs the npm packages if any is missing, then builds if a source has changed. It is
// plain JavaScript with no imports from node_modules, and it never installs a system package.
import { spawnSync } from 'node:child_process';
import { existsSync, readdirSync, readFileSync, rmSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

const root = fileURLToPath(new URL('..', import.meta.url));
const program = join(root, 'dist/cli/main.js');

function fail(message) {
  console.error(message);
  process.exit(1);
}

function npm(...args) {
  // When this runs as `prepare`, the outer npm's settings are inherited, and these would misdirect the inner one.
  const env = { ...process.env, npm_config_global: 'false', npm_config_dry_run: 'false', npm_config_json: 'false' };
  // Standard output is kept for the command that follows.
  const stdio = ['ignore', process.stderr, process.stderr];
  return spawnSync('npm', args, { cwd: root, env, stdio, shell: process.platform === 'win32' }).status === 0;
}

function hasPackages() {
  const { dependencies, devDependencies } = JSON.parse(readFileSync(join(root, 'package.json'), 'utf8'));
  const isInstalled = (name) => existsSync(join(root, 'node_modules', name, 'package.json'));
  return Object.keys({ ...dependencies, ...devDependencies }).every(isInstalled);
}

function isBuilt() {
  const changedAt = (path) => statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? 0;
  const builtAt = changedAt(program);
  const sources = readdirSync(join(root, 'src'), { recursive: true }).map((path) => join('src', path));
  return [...sources, 'tsconfig.json'].every((path) => changedAt(join(root, path)) < builtAt);
}

if (Number.parseInt(process.versions.node, 10) < 20)
  fail(`This needs Node 20 or later, and this is Node ${process.versions.node}.`);

if (!hasPackages()) {
  // npm passes -g on to the install that prepares a git dependency, which then gets no compiler and runs this twice.
  if (process.env.npm_config_global === 'true' && process.env._PACOTE_NO_PREPARE_)
    fail('npm cannot build a git URL for a global install. Run `npm pack URL`, then `npm install -g` on that file.');
  console.error('Installing the npm packages');
  const verb = existsSync(join(root, 'node_modules')) ? 'install' : 'ci';
  if (!npm(verb, '--include=dev', '--no-audit', '--no-fund', '--loglevel=error')) fail(`"npm ${verb}" failed.`);
}

if (!process.argv.includes('--no-build') && !isBuilt() && !npm('run', '--silent', 'build')) {
  // The compiler writes its output despite errors, and that must not pass for a build.
  rmSync(program, { force: true });
  fail('"npm run build" failed.');
}
