// Cuts a runner's code off from the world, and notes each attempt to reach it. Node's permission model stands behind
// this, and refuses writes, processes and native addons by whatever way.
import { createRequire, syncBuiltinESMExports } from 'node:module';
import { format } from 'node:util';
import { Skip, type Skipped } from '../calls.js';
import { Random } from '../random.js';
import type { Callable, Members } from './values.js';

const require = createRequire(import.meta.url);

/** What the running code has done besides computing. */
export const world = {
  touched: undefined as Skipped | undefined,
  printed: '',
  /** While modules load, they may read files and the clock. */
  loading: 0,
  /** Timers fire in order of their time, without the wait. */
  timers: [] as { at: number; fire(): void }[],
  now: 0,
  random: new Random(),
};

const READS = /^(read|l?stat|fstat|exists|access|realpath|close|opendir)/;
const BLOCKED: Record<string, RegExp> = {
  fs: /^[a-z]/,
  'fs/promises': /^[a-z]/,
  child_process: /^[a-z]/,
  cluster: /^fork$/,
  dgram: /^createSocket$/,
  dns: /^(lookup|resolve|reverse|Resolver)/,
  'dns/promises': /^(lookup|resolve|reverse|Resolver)/,
  worker_threads: /^Worker$/,
  process: /^(exit|reallyExit|abort|_?kill|chdir|umask|set[eug]+id|execve)$/,
};
const MOST_PRINTED = 10_000;

/** Calls `before` ahead of each function whose name matches. */
function precede(owner: object, names: RegExp, before: (name: string, args: unknown[]) => void): void {
  for (const name of Object.getOwnPropertyNames(owner).filter((each) => names.test(each))) {
    const original = Reflect.get(owner, name);
    if (typeof original !== 'function') continue;
    const value = new Proxy(original, {
      apply(target, self, args) {
        before(name, args);
        return Reflect.apply(target, self, args);
      },
      construct(target, args, made) {
        before(`new ${name}`, args);
        return Reflect.construct(target, args, made);
      },
    });
    Reflect.defineProperty(owner, name, { value, writable: true });
  }
}

function block(name: string, [, flags = 'r']: unknown[]): void {
  if (world.loading > 0 && (READS.test(name) || (name.startsWith('open') && flags === 'r'))) return;
  world.touched = 'io';
  throw new Skip('io');
}

const note = (what: Skipped) => () => {
  if (world.loading === 0) world.touched ??= what;
};

function replaceTimers(): void {
  const later = (callback: Callable, ms = 0, ...args: unknown[]) => {
    const timer = { at: world.now + ms, fire: () => callback(...args), ref: () => timer, unref: () => timer };
    world.timers.push(timer);
    return timer;
  };
  const cancel = (timer: unknown) => {
    world.timers = world.timers.filter((each) => each !== timer);
  };
  const timers = {
    setTimeout: later,
    setImmediate: (callback: Callable, ...args: unknown[]) => later(callback, 0, ...args),
    setInterval(callback: Callable, ms: number) {
      note('clock')();
      return later(callback, ms);
    },
    clearTimeout: cancel,
    clearImmediate: cancel,
    clearInterval: cancel,
  };
  Object.assign(globalThis, timers);
  const wait = (ms: number, value: unknown) => new Promise((done) => later(() => done(value), ms));
  Object.assign(require('node:timers/promises'), {
    setTimeout: wait,
    setImmediate: (value: unknown) => wait(0, value),
  });
}

function capturePrinting(): void {
  const print = (text: unknown) => {
    if (world.printed.length < MOST_PRINTED) world.printed += text;
    return true;
  };
  for (const stream of [process.stdout, process.stderr]) stream.write = print;
  for (const name of ['log', 'info', 'warn', 'error', 'debug'] as const)
    console[name] = (...args) => print(format(...args));
}

export function isolate(): void {
  capturePrinting();
  replaceTimers();
  const net = require('node:net');
  precede(net.Socket.prototype, /^connect$/, block);
  precede(net.Server.prototype, /^listen$/, block);
  precede(require('node:dgram').Socket.prototype, /^(bind|connect|send)$/, block);
  for (const [name, names] of Object.entries(BLOCKED)) precede(require(`node:${name}`), names, block);
  globalThis.fetch = async () => block('fetch', []) as never;

  Math.random = () => world.random.below(2 ** 32) / 2 ** 32;
  precede(Math, /^random$/, note('random'));
  precede(require('node:crypto'), /^(random|generate)/, note('random'));
  precede(Object.getPrototypeOf(globalThis.crypto), /^(getRandomValues|randomUUID)$/, note('random'));
  precede(Date, /^now$/, note('clock'));
  precede(globalThis, /^Date$/, (name, args) => (name === 'Date' || args.length === 0) && note('clock')());
  Date.prototype.constructor = Date;
  precede(Object.getPrototypeOf(performance), /^now$/, note('clock'));
  precede(process.hrtime, /^bigint$/, note('clock'));
  precede(process, /^(hrtime|uptime|cpuUsage|memoryUsage)$/, note('clock'));

  const modules: Members = require('node:module');
  const load = modules._load as Callable;
  modules._load = (...args: unknown[]) => {
    // The permission model does not cover SQLite.
    if (args[0] === 'node:sqlite') block('sqlite', []);
    world.loading++;
    try {
      return load.apply(modules, args);
    } finally {
      world.loading--;
    }
  };
  syncBuiltinESMExports();
}
