// Wraps what the project's modules export, and writes down the calls that reach them from outside the change.
import { isAbsolute, relative } from 'node:path';
import { types } from 'node:util';
import { LIMITS, type Reference, Skip, type Step, type Value } from '../calls.js';
import { type RecordingPlan, sourceOf } from '../plan.js';
import { type CallLog, callbackOf, callingFile } from './call-log.js';
import { type Callable, Encoder, hasMethods, isObject, isPlainData, type Members } from './values.js';

/** A wrapped function. */
interface Site {
  file: string;
  name: string;
  looks: number;
  seen: Set<string>;
  /** Takes the wrapper away, so that a benchmark goes on at its own speed. */
  restore(): void;
}

/** How far into a result its parts are remembered, for later calls on them. */
const REACH = { depth: 3, members: 40 };

export class Recorder {
  private readonly sources: Set<string>;
  private readonly known = new WeakMap<object, Reference>();
  private readonly neverWrapped = new WeakSet<object>();
  private readonly sites = new Map<string, Site>();
  /** The wrapped functions that are running, the innermost last. */
  private readonly running: Site[] = [];
  private callsIntoChange = 0;
  private steps = 0;

  constructor(
    private readonly plan: RecordingPlan,
    private readonly log: CallLog,
  ) {
    this.sources = new Set(plan.sources);
  }

  sourceAt(path: string): string | undefined {
    return isAbsolute(path) ? sourceOf(relative(this.plan.root, path), this.sources) : undefined;
  }

  /** Returns what is to stand in the place of an export. `put` puts something there. */
  export(file: string, path: string[], value: unknown, put: (value: unknown) => void): unknown {
    if (!isObject(value) || this.known.has(value)) return value;
    const reference = { from: file, path };
    this.known.set(value, reference);
    if (path.length < REACH.depth && (typeof value === 'function' || isPlainData(value)))
      this.wrapMembers(value, (key, member, putMember) => this.export(file, [...path, key], member, putMember));
    if (typeof value !== 'function') {
      this.wrapMethods(file, Object.getPrototypeOf(value));
      return value;
    }
    this.wrapMethods(file, (value as Callable).prototype);
    const wrapper = this.wrap(
      value,
      this.siteOf(file, path.join('.'), () => put(value)),
      () => reference,
    );
    this.known.set(wrapper, reference);
    return wrapper;
  }

  private wrapMembers(owner: Members, wrap: (key: string, value: unknown, put: (value: unknown) => void) => unknown) {
    for (const [key, { value, writable }] of Object.entries(Object.getOwnPropertyDescriptors(owner))) {
      if (!writable || !isObject(value) || key === 'prototype' || key === 'constructor') continue;
      const put = (member: unknown) => Reflect.set(owner, key, member);
      put(wrap(key, value, put));
    }
  }

  private wrapMethods(file: string, prototype: Members | null | undefined): void {
    if (!prototype || this.neverWrapped.has(prototype) || !Object.hasOwn(prototype, 'constructor')) return;
    if (/\[native code\]|^function EventEmitter\(/.test(Function.prototype.toString.call(prototype.constructor)))
      return;
    this.neverWrapped.add(prototype);
    for (const [key, original] of Object.entries(Object.getOwnPropertyDescriptors(prototype))) {
      const part = original.get ? 'get' : 'value';
      if (key === 'constructor' || typeof original[part] !== 'function' || !original.configurable) continue;
      const site = this.siteOf(file, `${prototype.constructor.name}.${key}`, () =>
        Reflect.defineProperty(prototype, key, original),
      );
      const wrapper = this.wrap(original[part], site, (self) => this.memberOf(self, key), part === 'get');
      Reflect.defineProperty(prototype, key, { ...original, [part]: wrapper });
    }
    this.wrapMethods(file, Object.getPrototypeOf(prototype));
  }

  private memberOf(owner: unknown, key: string): Reference | undefined {
    const found = isObject(owner) ? this.known.get(owner) : undefined;
    return found && { from: found.from, path: [...found.path, key] };
  }

  private siteOf(file: string, name: string, restore = () => {}): Site {
    const site = this.sites.get(`${file}:${name}`) ?? { file, name, looks: 0, seen: new Set(), restore };
    this.sites.set(`${file}:${name}`, Object.assign(site, { restore }));
    return site;
  }

  private wrap(original: object, site: Site, locate: (self: unknown) => Reference | undefined, isGetter = false) {
    if (this.neverWrapped.has(original)) return original;
    const isChanged = this.plan.changed.includes(site.file);
    const through = (kind: Step['kind'], self: unknown, args: unknown[], call: () => unknown) => {
      if (isChanged) this.callsIntoChange++;
      const outer = this.running.at(-1);
      const mayCount = !outer || (isChanged && !this.plan.changed.includes(outer.file));
      site.looks += mayCount ? 1 : 0.02;
      if (site.looks > LIMITS.looks) {
        Object.assign(traps, { apply: undefined, construct: undefined });
        site.restore();
      }
      const finish = mayCount ? this.begin(site, kind, locate(self), args) : undefined;
      let result: unknown;
      this.running.push(site);
      try {
        result = call();
      } finally {
        this.running.pop();
        if (finish) result = finish(result);
      }
      return result;
    };
    const traps: ProxyHandler<Callable> = {
      apply: (target, self, args) =>
        through(isGetter ? 'get' : 'call', self, args, () => Reflect.apply(target, self, args)),
      construct: (target, args, made) => {
        const construct = () => Reflect.construct(target, args, made === wrapper ? target : made);
        // A subclass's call of `super` makes another kind of object.
        return made === wrapper ? through('new', undefined, args, construct) : construct();
      },
    };
    const wrapper: Callable = new Proxy(original as Callable, traps);
    this.neverWrapped.add(wrapper);
    return wrapper;
  }

  /** Takes down the arguments before the call can change them. Returns what its result has to go through. */
  private begin(site: Site, kind: Step['kind'], callee: Reference | undefined, given: unknown[]) {
    if (site.seen.size >= LIMITS.calls || this.log.isFull) return undefined;
    const caller = callingFile();
    const source = this.sourceAt(caller);
    const isChanged = this.plan.changed.includes(site.file);
    if (!caller || (source && (!isChanged || this.plan.changed.includes(source)))) return undefined;
    const before = this.callsIntoChange;
    const reachesChange = () => isChanged || this.callsIntoChange > before;
    const encoder = new Encoder(
      (value) =>
        Array.isArray(value) || (isPlainData(value) && !hasMethods(value)) ? undefined : this.referenceTo(value),
      (value) => {
        // A test that gets its own function back may compare the two.
        this.neverWrapped.add(value);
        return callbackOf(value);
      },
    );
    try {
      if (!callee) throw new Skip('unrecordable');
      const args = { type: 'arguments', items: encoder.items(given) };
      site.seen.add(JSON.stringify([callee, args]));
      const step = { ...callee, id: ++this.steps, kind, name: `${site.file}:${site.name}`, args };
      return (result: unknown) => {
        this.log.write({ step, caller, isInner: Boolean(source), reachesChange: reachesChange() });
        const remember = (value: unknown) => this.remember(site, value, { from: step.id, path: [] });
        // A handler of ours would hide a rejection that nobody handles, which matters little to a recording.
        if (!types.isPromise(result)) return remember(result);
        result.then(remember, () => {});
        return result;
      };
    } catch (error) {
      const skipped = error instanceof Skip ? error.why : 'unrecordable';
      return (result: unknown) => {
        this.log.write({ skipped, reachesChange: reachesChange() });
        return result;
      };
    } finally {
      site.looks += encoder.size / 200;
    }
  }

  private referenceTo(value: object): Value | undefined {
    const found = this.known.get(value);
    return found && { type: 'reference', ...found };
  }

  /** Notes where a result's objects came from, and wraps its closures and methods. Returns what stands for it. */
  private remember(site: Site, value: unknown, reference: Reference): unknown {
    if (!isObject(value) || this.known.has(value) || types.isProxy(value) || types.isTypedArray(value)) return value;
    if (this.neverWrapped.has(value)) return value;
    this.known.set(value, reference);
    if (typeof value === 'function') {
      const name = `${site.name}().${reference.path.filter((key) => typeof key === 'string').join('.')}`;
      const wrapper = this.wrap(value, this.siteOf(site.file, name), () => reference);
      this.known.set(wrapper, reference);
      return wrapper;
    }
    this.wrapMethods(site.file, Object.getPrototypeOf(value));
    if (reference.path.length >= REACH.depth) return value;
    const keys = Array.isArray(value) ? [...value.slice(0, REACH.members).keys()] : Object.keys(value);
    for (const key of keys.slice(0, REACH.members)) {
      const member = Object.getOwnPropertyDescriptor(value, key)?.value;
      const kept = this.remember(site, member, { from: reference.from, path: [...reference.path, key] });
      if (typeof member === 'function') Reflect.set(value, key, kept);
    }
    return value;
  }
}
