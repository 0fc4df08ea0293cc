import { type ChildProcess, spawn } from 'node:child_process';
import { closeSync, existsSync, openSync, readFileSync, statSync } from 'node:fs';
import type { Socket } from 'node:net';
import { join, sep } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';

const START_TIMEOUT_MS = 180_000;
const STOP_TIMEOUT_MS = 20_000;

export interface Command {
  program: string;
  args: string[];
  env?: Record<string, string>;
}

/**
 * The shell becomes the program, and leaves behind a watcher that kills it if our end of a pipe closes unannounced.
 * So a child ends with its parent, even when the parent gets SIGKILL.
 */
const LEASH = '(read -r _ <&3 || kill -9 $$) >/dev/null 2>&1 & exec "$@" 3<&-';

function spawnLeashed(command: Command, cwd: string, output: number | 'pipe'): ChildProcess {
  const child = spawn('sh', ['-c', LEASH, 'sh', command.program, ...command.args], {
    cwd,
    env: { ...process.env, ...command.env },
    stdio: ['ignore', output, output, 'pipe'],
  });
  const leash = child.stdio[3] as Socket;
  leash.on('error', () => {}).unref();
  // The child's `close` event waits for this pipe, so the process must too.
  child.on('exit', () => leash.ref().end('done\n'));
  return child;
}

/** Runs a command to its end and gives its output. Throws if it fails. */
export function runCommand(command: Command, cwd: string): Promise<string> {
  return new Promise((resolve, reject) => {
    const child = spawnLeashed(command, cwd, 'pipe');
    let output = '';
    for (const stream of [child.stdout, child.stderr]) stream?.on('data', (chunk) => (output += chunk));
    child.on('error', reject).on('close', (code) => {
      if (code === 0) resolve(output);
      else reject(new Error(`${command.program} ${command.args.slice(-4).join(' ')} failed:\n${output.slice(-4000)}`));
    });
  });
}

const running = new Set<Server>();

export async function killServersIn(folder: string): Promise<void> {
  const inside = [...running].filter((server) => server.logFile.startsWith(folder + sep));
  await Promise.all(inside.map((server) => server.kill()));
}

/** One server process. Its data is in its folder, and stays there when it is stopped or killed. */
export class Server {
  readonly logFile: string;
  private child: ChildProcess | undefined;

  /** `isReady` is polled with what the process has printed since it started. Throwing means not yet. */
  constructor(
    readonly name: string,
    private readonly folder: string,
    private readonly command: Command,
    private readonly isReady: (output: string) => boolean | Promise<boolean>,
  ) {
    this.logFile = join(folder, `${name}.log`);
  }

  /** Undefined while it is down. */
  get pid(): number | undefined {
    return this.child?.pid;
  }

  /** Resolves when it serves. Does nothing if it is running. */
  async start(): Promise<void> {
    if (this.child) return;
    const logStart = existsSync(this.logFile) ? statSync(this.logFile).size : 0;
    const output = (): string => readFileSync(this.logFile).subarray(logStart).toString();
    const log = openSync(this.logFile, 'a');
    const child = spawnLeashed(this.command, this.folder, log);
    closeSync(log);
    running.add(this);
    this.child = child.on('exit', () => {
      this.child = undefined;
      running.delete(this);
    });
    // A server that a test forgot must not keep that test's process alive.
    child.unref();

    const deadline = Date.now() + START_TIMEOUT_MS;
    while (this.child === child && Date.now() < deadline) {
      if (await (async () => this.isReady(output()))().catch(() => false)) return;
      await sleep(100);
    }
    const cause = this.child === child ? 'was not ready in time' : 'ended while starting';
    if (this.child === child) await this.kill();
    throw new Error(`${this.name} ${cause}. The end of its log:\n${output().slice(-4000)}`);
  }

  /** A clean shutdown, with SIGKILL if it takes too long. */
  async stop(): Promise<void> {
    const timer = setTimeout(() => this.child?.kill('SIGKILL'), STOP_TIMEOUT_MS);
    await this.end('SIGTERM');
    clearTimeout(timer);
  }

  /** A crash. */
  kill(): Promise<void> {
    return this.end('SIGKILL');
  }

  async restart(how: 'stop' | 'kill' = 'stop'): Promise<void> {
    await this[how]();
    await this.start();
  }

  private async end(signal: NodeJS.Signals): Promise<void> {
    const child = this.child;
    if (!child) return;
    child.ref();
    await new Promise((resolve) => child.once('exit', resolve).kill(signal));
  }
}
