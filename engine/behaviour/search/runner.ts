// A process that runs cases on one version of the code, in either language.
import { type ChildProcess, spawn } from 'node:child_process';
import { once } from 'node:events';
import { createInterface } from 'node:readline';
import type { Duplex } from 'node:stream';
import { kill } from '../../process/tree.js';
import type { Outcome, Probe, Reply, Request } from '../calls.js';

export interface RunnerStart {
  argv: readonly string[];
  cwd: string;
  env?: Record<string, string>;
}

/** A runner stops a step by itself, unless that is in native code or has caught the timeout. Then it is killed. */
const SILENCE_MS = { loading: 30_000, running: 2500 };

export class Runner {
  probes: Probe[] = [];
  /** The probes that loading passed. */
  readonly loaded = new Set<number>();
  private child: ChildProcess | undefined;
  private replies: AsyncIterator<string> | undefined;
  private cpu = { now: 0, ofKilled: 0 };

  constructor(private readonly start: RunnerStart) {}

  get cpuMs(): number {
    return this.cpu.now + this.cpu.ofKilled;
  }

  /** The outcomes of the first cases: of one at least, and of all if time allows. */
  async run(request: Request): Promise<Outcome[]> {
    this.channel().write(`${JSON.stringify(request)}\n`);
    const outcomes: Outcome[] = [];
    let isLoaded = false;
    for (;;) {
      const reply = await this.next(isLoaded ? SILENCE_MS.running + 2 * request.stepMs : SILENCE_MS.loading);
      if (!reply) break;
      if ('probes' in reply) this.probes = reply.probes;
      else if ('outcome' in reply) outcomes.push(reply.outcome);
      else if ('loaded' in reply) {
        isLoaded = true;
        for (const probe of reply.loaded) this.loaded.add(probe);
      } else {
        this.cpu.now = reply.cpuMs;
        return outcomes;
      }
    }
    this.cpu = { now: 0, ofKilled: this.cpuMs + SILENCE_MS.running / 2 };
    await this.stop();
    const failed: Outcome = { effects: [], hits: [], skipped: isLoaded ? 'slow' : 'load', ms: 0 };
    return isLoaded ? [...outcomes, failed].slice(0, request.cases.length) : request.cases.map(() => failed);
  }

  async stop(): Promise<void> {
    const { child } = this;
    this.child = undefined;
    if (!child?.pid) return;
    kill(-child.pid);
    if (child.exitCode === null && child.signalCode === null) await once(child, 'exit');
  }

  private channel(): Duplex {
    if (this.child) return this.child.stdio[3] as Duplex;
    const [program = '', ...args] = this.start.argv;
    // A group of its own, since Python's runner forks.
    this.child = spawn(program, args, {
      cwd: this.start.cwd,
      env: { ...process.env, ...this.start.env },
      stdio: ['ignore', 'ignore', 'inherit', 'pipe'],
      detached: true,
    }).on('error', () => {});
    const channel = (this.child.stdio[3] as Duplex).on('error', () => {});
    this.replies = createInterface({ input: channel })[Symbol.asyncIterator]();
    return channel;
  }

  /** Nothing if the runner has died, or says nothing for so long. */
  private async next(ms: number): Promise<Reply | undefined> {
    let timer: NodeJS.Timeout | undefined;
    const silence = new Promise<undefined>((done) => {
      timer = setTimeout(done, ms, undefined);
    });
    try {
      return JSON.parse((await Promise.race([this.replies?.next(), silence]))?.value);
    } catch {
      return undefined;
    } finally {
      clearTimeout(timer);
    }
  }
}
