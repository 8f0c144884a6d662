// Runs one case on loaded modules.
import { types } from 'node:util';
import { runInThisContext, Script } from 'node:vm';
import { type Effect, type Reference, Skip, type Step, type Tagged, type Value } from '../calls.js';
import { world } from './isolation.js';
import { isIterator, observe, observeError, observeIfSmall, observeIterator } from './observe.js';
import { type Callable, decode, isObject, type Members } from './values.js';

const { setImmediate } = globalThis;
const MOST_TIMERS = 200;
const MOST_CALLBACKS = 1000;
const WORK = new Script('globalThis.__kaizen_work()');
/** A callback that is there for its effect: it has no `return` with a value, or it pushes to a list. */
const LISTENER = /^[^{]*\{(?![\s\S]*\breturn\s*[^\s;}])[\s\S]*\}$|\.push\(/;
/** Variables of a test in which a callback only takes notes, and what they start as. */
const NOTES = { '[]': /(?<![\w$.])[a-z_$][\w$]*(?=\.push\()/gi, '0': /(?<![\w$.])[a-z_$][\w$]*(?=\+\+| \+= 1\b)/gi };

/** Only a script can be stopped in the middle of a loop. */
function within(ms: number, work: () => unknown): unknown {
  Reflect.set(globalThis, '__kaizen_work', work);
  return WORK.runInThisContext({ timeout: ms });
}

export class CaseRun {
  private readonly results = new Map<number, unknown>();
  private callbacks: Value[] = [];
  private hasListener = false;

  constructor(
    private readonly modules: ReadonlyMap<string, unknown>,
    private readonly stepMs: number,
  ) {}

  async step(step: Step): Promise<Effect> {
    const [receiver, callee] = this.follow(step, step.kind === 'get');
    if (step.kind !== 'get' && typeof callee !== 'function') throw new Skip('missing');
    const args = (step.args.items ?? []).map((item) => decode(item, (value) => this.make(value)));
    this.callbacks = [];
    world.printed = '';
    const call = {
      get: () => (receiver as Members)[step.path.at(-1) ?? ''],
      new: () => Reflect.construct(callee as Callable, args),
      call: () => Reflect.apply(callee as Callable, receiver, args),
    }[step.kind];
    const ending: Pick<Effect, 'result' | 'error'> = {};
    try {
      const result = await this.settled(call);
      this.results.set(step.id, result);
      if (isIterator(result)) ending.result = await observeIterator(() => this.settled(() => result.next()));
      else ending.result = isObject(result) && result === receiver ? { type: 'this' } : observe(result);
    } catch (error) {
      ending.error = observeError(error);
    }
    const state = typeof step.from === 'number' ? { receiver: observeIfSmall(receiver) } : {};
    return { ...ending, ...state, args: observeIfSmall(args), callbacks: this.callbacks, printed: world.printed };
  }

  /** The result of `work`, once its promise has settled and the callbacks that it put off have run. */
  private async settled(work: () => unknown): Promise<unknown> {
    const result = within(this.stepMs, work);
    let isPending = types.isPromise(result);
    const end = () => (isPending = false);
    if (types.isPromise(result)) result.then(end, end);
    for (let turn = 0; (isPending || this.hasListener) && turn < MOST_TIMERS; turn++) {
      await new Promise((done) => setImmediate(done));
      const timer = isPending || this.hasListener ? world.timers.sort((a, b) => a.at - b.at).shift() : undefined;
      if (!timer) break;
      world.now = timer.at;
      within(this.stepMs, timer.fire);
    }
    if (isPending) throw new Skip('slow');
    return result;
  }

  /** What a reference leads to, after the object that holds it. */
  private follow({ from, path }: Reference, stopsShort = false): [owner: unknown, value: unknown] {
    let owner: unknown;
    let value = typeof from === 'string' ? this.exportsOf(from, path[0]) : this.results.get(from);
    for (const [index, key] of path.entries()) {
      if (!isObject(value) || !(key in value)) throw new Skip('missing');
      [owner, value] = [value, stopsShort && index === path.length - 1 ? value : value[key]];
    }
    if (value === undefined) throw new Skip('missing');
    return [owner, value];
  }

  /** What CommonJS exports is the default export here, and its members are copied beside that. */
  private exportsOf(file: string, name: string | number = ''): unknown {
    const module = this.modules.get(file);
    if (!isObject(module)) throw new Skip('load');
    const { default: whole } = module;
    return !(name in module) || (isObject(whole) && whole[name] === module[name]) ? whole : module;
  }

  private make({ type, text = '', from, path = [] }: Tagged): unknown {
    if (from !== undefined) return this.follow({ from, path })[1];
    if (type !== 'function') throw new Skip('unrecordable');
    const isListener = LISTENER.test(text);
    this.hasListener ||= isListener;
    return new Proxy(compileCallback(text), {
      apply: (callback, self, args) => {
        if (isListener && this.callbacks.length < MOST_CALLBACKS) this.callbacks.push(observeIfSmall(args));
        try {
          return Reflect.apply(callback, self, args);
        } catch (error) {
          // It uses a variable of its test, and only its source was recorded.
          if (!(error instanceof ReferenceError)) throw error;
          if (!isListener) world.touched ??= 'unrecordable';
          return undefined;
        }
      },
    });
  }
}

const compiled = new Map<string, () => Callable>();

function compileCallback(text: string): Callable {
  const notes = () =>
    Object.entries(NOTES).flatMap(([start, names]) =>
      (text.match(names) ?? []).map((name) => `var ${name} = ${start};`),
    );
  // The second form is for a method. `__name` is what tsx puts around inner functions.
  for (const source of compiled.has(text) ? [] : [`(${text})`, `Object.values({${text}})[0]`]) {
    try {
      compiled.set(
        text,
        runInThisContext(`'use strict'; (__name = (each) => each) => { ${notes().join('')} return ${source}; }`),
      );
      break;
    } catch {}
  }
  try {
    return (compiled.get(text) as () => Callable)();
  } catch {
    throw new Skip('unrecordable');
  }
}
