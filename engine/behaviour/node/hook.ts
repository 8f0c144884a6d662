// Loaded first by each Node process of a recording, as one CommonJS file. It hands the recorder each module's exports
// once the module has run, whoever loads it. No file changes, so linters and builds see the project as it is.
import { readFileSync } from 'node:fs';
import Module from 'node:module';
import { join } from 'node:path';
import { types } from 'node:util';
import vm from 'node:vm';
import { isMainThread } from 'node:worker_threads';
import type { RecordingPlan } from '../plan.js';
import { CallLog } from './call-log.js';
import { Recorder } from './recorder.js';
import { type Callable, isObject, type Members } from './values.js';

const plan: RecordingPlan & { moduleHook: string } = JSON.parse(readFileSync(join(__dirname, 'plan.json'), 'utf8'));
const recorder = new Recorder(plan, new CallLog(__dirname));

/** Compilers make exports getters, which may not even be redefined. */
function withGettersWrapped(file: string, exports: Members): Members {
  const descriptors = Object.getOwnPropertyDescriptors(exports);
  const getters = Object.entries(descriptors).filter(([, { get }]) => get);
  const isFixed = getters.some(([, { configurable }]) => !configurable);
  for (const [key, { get, enumerable }] of getters) {
    let standIn: unknown;
    try {
      standIn = recorder.export(file, [key], exports[key], (original) => (standIn = original));
    } catch {
      // In a circle of imports, it has no value yet.
    }
    if (typeof standIn !== 'function') continue;
    descriptors[key] = { enumerable, configurable: true, get: () => standIn ?? get?.call(exports) };
  }
  if (typeof exports === 'function' || getters.length === 0) return exports;
  return Object.defineProperties(isFixed ? Object.create(Object.getPrototypeOf(exports)) : exports, descriptors);
}

function wrapExports(file: string, module: Members): void {
  const { exports } = module;
  if (!isObject(exports) || types.isModuleNamespaceObject(exports)) return;
  const put = (value: unknown) => Reflect.set(module, 'exports', value);
  put(recorder.export(file, [], withGettersWrapped(file, exports), put));
}

/** For a function that runs a module, and takes that module or its exports among its parameters. */
function watched(run: unknown, file: string, parameters: readonly string[]): unknown {
  const [ofVite, ofJest] = [parameters.indexOf('__vite_ssr_exports__'), parameters.indexOf('module')];
  if (typeof run !== 'function' || Math.max(ofVite, ofJest) < 0) return run;
  return function (this: unknown, ...args: Members[]) {
    const result = run.apply(this, args);
    const wrap = () => wrapExports(file, ofVite < 0 ? (args[ofJest] ?? {}) : { exports: args[ofVite] });
    if (types.isPromise(result)) return result.then(wrap);
    wrap();
    return result;
  };
}

/** Replaces a method by one that lets `after` change its result. */
function follow(owner: object, key: string, after: (result: unknown, args: unknown[], self: Members) => unknown): void {
  const original: Callable = Reflect.get(owner, key);
  Reflect.set(owner, key, function (this: Members, ...args: unknown[]) {
    return after(original.apply(this, args), args, this);
  });
}

const sourceIn = (options: unknown) => recorder.sourceAt(String(isObject(options) ? options.filename : options));
const parametersOf = (run: unknown) => (/\(([^)]*)\)/.exec(String(run))?.[1] ?? '').split(/\s*,\s*/);

// Node's CommonJS, and so tsx, ts-node and Babel.
follow(Module.prototype, '_compile', (result, [, path], module) => {
  const file = sourceIn(path);
  if (file) wrapExports(file, module);
  return result;
});

// Vitest.
follow(vm, 'runInThisContext', (run, [, options]) => {
  const file = sourceIn(options);
  return file ? watched(run, file, parametersOf(run)) : run;
});

// Jest from version 30.
follow(vm, 'compileFunction', (run, [, parameters, options]) => {
  const file = sourceIn(options);
  return file ? watched(run, file, Array.isArray(parameters) ? parameters : []) : run;
});

// Earlier versions of Jest, whose script gives an object that holds the function.
vm.Script = new Proxy(vm.Script, {
  construct(Script, args, made) {
    const [script, file] = [Reflect.construct(Script, args, made), sourceIn(args[1])];
    const watchEach = (holder: Members, path: string) =>
      Object.fromEntries(Object.entries(holder).map(([key, run]) => [key, watched(run, path, parametersOf(run))]));
    if (file) follow(script, 'runInContext', (it) => (it && typeof it === 'object' ? watchEach({ ...it }, file) : it));
    return script;
  },
});
Module.syncBuiltinESMExports();

// Node's ES modules, whose exports only the module itself can replace.
Reflect.set(globalThis, Symbol.for('kaizen.export'), recorder.export.bind(recorder));
const isTool = /\/(npm|npx|pnpm|yarn|tsc|eslint|jest|vitest)(-cli)?(\.[cm]?js)?$/.test(process.argv[1] ?? '');
if (isMainThread && !isTool) Module.register?.(plan.moduleHook, { data: plan });
