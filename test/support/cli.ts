import { type ChildProcess, spawn } from 'node:child_process';
import { mkdtempSync, readdirSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import { stringify } from 'yaml';

export const ROOT = fileURLToPath(new URL('../..', import.meta.url));

/** The build starts faster, so it is used unless a source file is newer. */
function entryArguments(): string[] {
  const built = join(ROOT, 'dist/cli/main.js');
  const builtAt = statSync(built, { throwIfNoEntry: false })?.mtimeMs ?? 0;
  const sources = readdirSync(join(ROOT, 'src'), { recursive: true, encoding: 'utf8' });
  const isStale = sources.some(
    (path) => (statSync(join(ROOT, 'src', path), { throwIfNoEntry: false })?.mtimeMs ?? 0) > builtAt,
  );
  return isStale ? ['--import', import.meta.resolve('tsx'), join(ROOT, 'src/cli/main.ts')] : [built];
}

const ENTRY = process.env.SINK_MAIN ? [process.env.SINK_MAIN] : entryArguments();
const children = new Set<ChildProcess>();
const folders: string[] = [];

process.on('exit', () => {
  for (const child of children) child.kill('SIGKILL');
  for (const folder of folders) rmSync(folder, { recursive: true, force: true });
});

export interface Finished {
  /** Null if a signal ended it. */
  code: number | null;
  stdout: string;
  stderr: string;
}

export interface CliOptions {
  env?: Record<string, string | undefined>;
  cwd?: string;
}

/** A running `kafka-hdfs-sink`. It is killed when the test process ends. */
export class CliProcess {
  stdout = '';
  stderr = '';
  isRunning = true;
  readonly finished: Promise<Finished>;
  private readonly child: ChildProcess;

  constructor(args: readonly string[], { env, cwd = ROOT }: CliOptions = {}) {
    this.child = spawn(process.execPath, [...ENTRY, ...args], {
      cwd,
      env: { ...process.env, NODE_TEST_CONTEXT: undefined, ...env },
      stdio: ['ignore', 'pipe', 'pipe'],
    });
    children.add(this.child);
    for (const name of ['stdout', 'stderr'] as const) {
      this.child[name]?.setEncoding('utf8').on('data', (text) => {
        this[name] += text;
      });
    }
    this.finished = new Promise((resolve) => {
      this.child.on('close', (code) => {
        children.delete(this.child);
        this.isRunning = false;
        resolve({ code, stdout: this.stdout, stderr: this.stderr });
      });
    });
  }

  get pid(): number {
    return this.child.pid as number;
  }

  signal(signal: NodeJS.Signals): void {
    this.child.kill(signal);
  }

  stop(signal: NodeJS.Signals = 'SIGTERM'): Promise<Finished> {
    this.signal(signal);
    return this.finished;
  }

  /** As `until`, but it fails at once, with the log, if the process has ended. */
  until<T>(what: string, probe: () => T | Promise<T>, timeoutMs?: number): Promise<NonNullable<T>> {
    const whileRunning = async (): Promise<T> => {
      const wasRunning = this.isRunning;
      const value = await probe();
      if (!value && !wasRunning) throw new Error(`The process ended before ${what}`);
      return value;
    };
    return until(what, whileRunning, timeoutMs).catch((error) => {
      throw new Error(`${error.message}\n${this.stderr.slice(-4000)}`, { cause: error });
    });
  }
}

export function startCli(args: readonly string[], options?: CliOptions): CliProcess {
  return new CliProcess(args, options);
}

export function runCli(args: readonly string[], options?: CliOptions): Promise<Finished> {
  return startCli(args, options).finished;
}

/** Runs a command that must exit with 0. */
export async function runOk(args: readonly string[], options?: CliOptions): Promise<Finished> {
  const result = await runCli(args, options);
  if (result.code !== 0)
    throw new Error(`${args.join(' ')} exited with ${result.code}\n${result.stdout}\n${result.stderr}`);
  return result;
}

/** Polls until `probe` gives something truthy, and returns that. */
export async function until<T>(
  what: string,
  probe: () => T | Promise<T>,
  timeoutMs = 120_000,
): Promise<NonNullable<T>> {
  for (const deadline = Date.now() + timeoutMs; Date.now() < deadline; await sleep(100)) {
    const value = await probe();
    if (value) return value;
  }
  throw new Error(`Gave up waiting until ${what}`);
}

/** It is deleted when the test process ends. */
export function scratchFolder(): string {
  const folder = mkdtempSync(join(tmpdir(), 'kafka-hdfs-sink-test-'));
  folders.push(folder);
  return folder;
}

/** Writes a job file, an object as YAML, and returns its path. */
export function writeJob(job: object | string, name = 'job.yaml'): string {
  const path = join(scratchFolder(), name);
  writeFileSync(path, typeof job === 'string' ? job : stringify(job));
  return path;
}
