// What planted code calls. Only calls that come from outside the scope are counted, slowed or made wrong: a wrong result
// of an inner call would make the scope itself fail, whether or not the benchmark checks anything.
// KAIZEN_FAULT holds a `Fault`, and a `Seen` is written to the file that KAIZEN_SEEN names. Both are JSON.

export const NODE_PROBE = `const { createHash } = require('node:crypto');
const { inspect } = require('node:util');
const { serialize } = require('node:v8');
const fault = JSON.parse(process.env.KAIZEN_FAULT);
const now = performance.now.bind(performance);
const seen = { calls: 0, results: 0, errors: 0, ms: 0, ownMs: 0, inputs: [] };
let owed = 0;

function wrong(value, depth = 0) {
  if (typeof value === 'number') return Number.isFinite(value) && value + 1 !== value ? value + 1 : 0;
  if (typeof value === 'bigint') return value + 1n;
  if (typeof value === 'boolean') return !value;
  if (typeof value === 'string') return value + (value.at(-1) ?? 'x');
  if (typeof value !== 'object' || !value || depth > 4) return value;
  const inner = (each) => wrong(each, depth + 1);
  if (value instanceof Promise) return value.then(wrong);
  if (value instanceof Date) return new Date(value.getTime() + 90_061_000);
  if (value instanceof Map) return new Map([...value].map(([key, each]) => [key, inner(each)]));
  if (value instanceof Set) return new Set([...value].slice(1).map(inner));
  if (ArrayBuffer.isView(value)) return value.map?.((each) => inner(each)) ?? value;
  if (Array.isArray(value)) return [...value, ...(depth ? [] : value.slice(-1))].map(inner);
  const prototype = Object.getPrototypeOf(value);
  // A copy of a class's instance would lack its private fields.
  const changed = prototype && prototype !== Object.prototype ? value : Object.create(prototype);
  for (const key of Object.keys(value)) Reflect.set(changed, key, inner(value[key]));
  return changed;
}

function noteInput(input) {
  if (!fault.watch || seen.inputs.length >= 200) return;
  const start = now();
  let bytes;
  try {
    bytes = serialize(input);
  } catch {
    bytes = inspect(input, { depth: 4 });
  }
  seen.inputs.push(createHash('sha1').update(bytes).digest('hex'));
  seen.ownMs += now() - start;
}

const probe = {
  depth: 0,
  enter(input) {
    if (probe.depth++ > 0) return undefined;
    seen.calls++;
    noteInput(input);
    return { start: now(), skip: fault.skip };
  },
  result(call, value) {
    if (!call || value === undefined || value === null || typeof value === 'function') return value;
    return seen.results++ >= fault.wrongFrom ? wrong(value) : value;
  },
  error(call, error) {
    if (call) seen.errors++;
    return error;
  },
  leave(call) {
    probe.depth--;
    if (!call) return;
    const end = now();
    seen.ms += end - call.start;
    owed += (end - call.start) * (fault.slower ?? 0);
    if (owed < 1) return;
    while (now() < end + owed);
    owed = 0;
  },
  // A generator does its work step by step, so each step counts as a call.
  *steps(input, generator) {
    try {
      for (let sent; ; ) {
        const call = probe.enter(input);
        let step;
        try {
          step = generator.next(sent);
        } finally {
          probe.leave(call);
        }
        if (step.done) return step.value;
        sent = yield probe.result(call, step.value);
      }
    } finally {
      generator.return();
    }
  },
};
globalThis.__kaizen = probe;
process.on('exit', () => seen.calls > 0 && require('node:fs').writeFileSync(process.env.KAIZEN_SEEN, JSON.stringify(seen)));
`;

export const PYTHON_PROBE = `import atexit, copy, datetime, enum, functools, hashlib, inspect, json, math, numbers, os, pickle, sys, types
from time import perf_counter as now

fault = json.loads(os.environ["KAIZEN_FAULT"])
seen = {"calls": 0, "results": 0, "errors": 0, "ms": 0, "ownMs": 0, "inputs": []}
depth = 0
owed = 0


def wrong(value, level=0):
    def inner(each):
        return wrong(each, level + 1)

    if level > 4 or isinstance(value, (enum.Enum, types.ModuleType)) or callable(value):
        return value
    if isinstance(value, bool):
        return not value
    if isinstance(value, numbers.Number):
        return value + 1
    if isinstance(value, (str, bytes, bytearray)):
        return value + (value[-1:] or ("x" if isinstance(value, str) else b"x"))
    if isinstance(value, (datetime.date, datetime.timedelta)):
        return value + datetime.timedelta(days=1)
    if isinstance(value, dict):
        changed = copy.copy(value)
        for key in value:
            changed[key] = inner(value[key])
        return changed
    if type(value) is list:
        return [inner(each) for each in value + ([] if level else value[-1:])]
    if type(value) in (tuple, set, frozenset) or hasattr(value, "_make"):
        return getattr(value, "_make", type(value))(map(inner, value))
    if hasattr(value, "__array_ufunc__"):
        return value + 1
    for name in [*getattr(value, "__dict__", ()), *getattr(value, "__slots__", ())]:
        try:
            object.__setattr__(value, name, inner(getattr(value, name)))
        except (AttributeError, TypeError):
            pass
    return value


def is_importing():
    frame = sys._getframe()
    while frame and (frame.f_code.co_name != "<module>" or frame.f_globals.get("__name__") == "__main__"):
        frame = frame.f_back
    return frame is not None


def note_input(given):
    if not fault.get("watch") or len(seen["inputs"]) >= 200:
        return
    start = now()
    try:
        data = pickle.dumps(given)
    except Exception:
        data = os.urandom(8)
    seen["inputs"].append(hashlib.sha1(data).hexdigest())
    seen["ownMs"] += (now() - start) * 1000


class Call:
    def __init__(self, given):
        global depth
        depth += 1
        self.is_outer = not is_importing()
        if self.is_outer:
            seen["calls"] += 1
            note_input(given)
        self.skips = self.is_outer and fault.get("skip")

    def __enter__(self):
        self.start = now()
        return self

    def __exit__(self, error, *_):
        global depth, owed
        depth -= 1
        if not self.is_outer:
            return
        end = now()
        seen["errors"] += error not in (None, StopIteration)
        seen["ms"] += (end - self.start) * 1000
        owed += (end - self.start) * fault.get("slower", 0)
        if owed > 0.001:
            while now() < end + owed:
                pass
            owed = 0

    def result(self, value):
        if not self.is_outer or value is None or callable(value):
            return value
        if inspect.isgenerator(value):
            return Steps(value)
        seen["results"] += 1
        return wrong(value) if seen["results"] > fault.get("wrongFrom", math.inf) else value


class Steps:
    """A generator does its work step by step, so each step counts as a call."""

    def __init__(self, generator):
        self.generator = generator

    def __getattr__(self, name):
        return getattr(self.generator, name)

    def __iter__(self):
        return self

    def __next__(self):
        if depth:
            return next(self.generator)
        with Call(None) as call:
            return call.result(next(self.generator))


def planted(has_result):
    def wrap(function):
        is_constructor = function.__name__ == "__init__"
        may_skip = not has_result and not is_constructor

        def plain(*args, **named):
            if depth:
                return function(*args, **named)
            with Call((args, named)) as call:
                value = None if call.skips and may_skip else call.result(function(*args, **named))
                if is_constructor:
                    call.result(args[0])
                return value

        async def awaited(*args, **named):
            if depth:
                return await function(*args, **named)
            with Call((args, named)) as call:
                return None if call.skips and may_skip else call.result(await function(*args, **named))

        return functools.wraps(function)(awaited if inspect.iscoroutinefunction(function) else plain)

    return wrap


@atexit.register
def report():
    with open(os.environ["KAIZEN_SEEN"], "w") as file:
        json.dump(seen, file)
`;
