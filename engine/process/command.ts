import { spawn } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { constants } from 'node:os';
import type { Readable, Writable } from 'node:stream';
import { redact } from '../system/environment.js';
import { decodeText } from '../system/text.js';
import { failingPart } from './failure.js';
import { GRACE_MS, kill, killTree, supervised, type Tree } from './tree.js';

export interface CommandOptions {
  cwd: string;
  env: NodeJS.ProcessEnv;
  timeoutMs: number;
  /** Without it stdin is empty, so a command that reads it does not wait. */
  input?: string;
  signal?: AbortSignal;
  /** Send SIGTERM first, for a program that holds locks. */
  gentle?: boolean;
  onStart?(tree: Tree): void;
  onOutput?(from: 'stdout' | 'stderr', chunk: Buffer): void;
}

export interface CommandResult {
  exitCode: number;
  timedOut: boolean;
  stdout: string;
  stderr: string;
  /** The start of the output was dropped, because there was more than {@link MAX_OUTPUT_BYTES}. */
  truncated: boolean;
  ms: number;
}

const MAX_OUTPUT_BYTES = 16 * 1024 * 1024;
const MAX_TIMER_MS = 2 ** 31 - 1;
/** How long a process that escaped the kill may hold the pipes open. */
const DRAIN_MS = 500;

function collect(stream: Readable, onChunk: (chunk: Buffer) => void) {
  const chunks: Buffer[] = [];
  let size = 0;
  let truncated = false;
  stream.on('data', (chunk: Buffer) => {
    onChunk(chunk);
    chunks.push(chunk);
    size += chunk.length;
    while (size > MAX_OUTPUT_BYTES) {
      size -= chunks.shift()?.length ?? 0;
      truncated = true;
    }
  });
  return () => ({ text: decodeText(Buffer.concat(chunks)), truncated });
}

/**
 * Runs a shell command, or a program with its arguments. Whatever it started is dead when this settles, and dies too
 * if kaizen is killed. It rejects with the signal's reason when that aborts; a missing program is exit code 127.
 */
export async function runCommand(command: string | readonly string[], options: CommandOptions): Promise<CommandResult> {
  const { cwd, signal, input } = options;
  signal?.throwIfAborted();
  const marker = `KAIZEN_TREE_${randomBytes(8).toString('hex')}`;
  const argv = typeof command === 'string' ? ['/bin/sh', '-c', command] : command;
  const started = performance.now();
  const child = spawn('/bin/sh', supervised(argv, marker, options.gentle), {
    cwd,
    env: { ...options.env, PWD: cwd, [marker]: '1' },
    detached: true,
    stdio: ['pipe', 'pipe', 'pipe', 'pipe'],
  });
  const [stdin, stdout, stderr] = child.stdio as unknown as [Writable, Readable, Readable];
  const out = collect(stdout, (chunk) => options.onOutput?.('stdout', chunk));
  const err = collect(stderr, (chunk) => options.onOutput?.('stderr', chunk));
  if (child.pid) options.onStart?.({ leader: child.pid, marker });
  stdin.on('error', () => {}).end(input);
  const closed = Promise.all([stdout, stderr].map((stream) => new Promise((done) => stream.once('close', done))));

  let timedOut = false;
  let grace: NodeJS.Timeout | undefined;
  const killAll = () => killTree(child.pid, marker);
  const end = () => {
    if (!options.gentle || !child.pid) return killAll();
    kill(-child.pid, 'SIGTERM');
    grace ??= setTimeout(killAll, GRACE_MS);
  };
  const timer = setTimeout(
    () => {
      timedOut = true;
      end();
    },
    Math.min(options.timeoutMs, MAX_TIMER_MS),
  );
  signal?.addEventListener('abort', end);
  try {
    const exitCode = await new Promise<number>((resolve, reject) => {
      child.once('error', reject);
      child.once('exit', (code, name) => resolve(code ?? 128 + (name ? constants.signals[name] : 0)));
    });
    const ms = performance.now() - started;
    killAll();
    const drain = setTimeout(() => [stdout, stderr].map((stream) => stream.destroy()), DRAIN_MS);
    await closed;
    clearTimeout(drain);
    signal?.throwIfAborted();
    const [printed, complained] = [out(), err()];
    return { exitCode, timedOut, stdout: printed.text, stderr: complained.text, truncated: printed.truncated, ms };
  } finally {
    clearTimeout(timer);
    clearTimeout(grace);
    signal?.removeEventListener('abort', end);
    child.stdio[3]?.destroy();
  }
}

/** How a command failed, in words that follow its name, and what it said; nothing if it passed. */
export function failureOf(result: CommandResult, timeoutMs: number): { how: string; output: string } | undefined {
  if (result.exitCode === 0 && !result.timedOut) return undefined;
  const output = redact([result.stdout, result.stderr].map(failingPart).filter(Boolean).join('\n'));
  const seconds = Number((timeoutMs / 1000).toPrecision(3));
  return { how: result.timedOut ? `timed out after ${seconds} s` : `failed with exit code ${result.exitCode}`, output };
}
