import { PYTHON_HOOK } from '../../process/hooks.js';
import type { Frame, RuntimeProfiler, Stack } from './stacks.js';

/**
 * A thread samples the others. cProfile would inflate small functions and knows no stacks, and a timer's signal would
 * kill a program that calls exec. It saves as it goes, since a pool's workers are killed.
 */
const HOOK = String.raw`import os, sys

def profile(folder):
    import _thread, atexit
    from time import perf_counter, sleep
    counts = {}
    waits = ('threading.py', 'selectors.py', 'multiprocessing/connection.py', 'multiprocessing/synchronize.py', 'futures/thread.py')

    def describe(code, line):
        file = code.co_filename
        name = getattr(code, 'co_qualname', code.co_name)
        return '\x1f'.join([name, file if file.startswith('<') else os.path.abspath(file), str(code.co_firstlineno), str(line or 0)])

    def save():
        try:
            with open(os.path.join(folder, str(os.getpid())), 'a', encoding='utf8', errors='replace') as out:
                while counts:
                    stack, seconds = counts.popitem()
                    out.write('\t'.join([str(seconds * 1e6)] + [describe(*each) for each in reversed(stack)]) + '\n')
        except (OSError, KeyError):
            pass

    def sample():
        me = _thread.get_ident()
        last = saved = perf_counter()
        while True:
            sleep(0.001)
            now = perf_counter()
            for thread, frame in sys._current_frames().items():
                if thread == me or frame.f_code.co_filename.endswith(waits):
                    continue
                stack = []
                while frame and len(stack) < 250:
                    stack.append((frame.f_code, frame.f_lineno))
                    frame = frame.f_back
                stack = tuple(stack)
                counts[stack] = counts.get(stack, 0) + now - last
            if now - saved > 0.1:
                save()
                saved = now
            last = perf_counter()

    def start():
        counts.clear()
        _thread.start_new_thread(sample, ())

    def save_and_exit(status, leave=os._exit):
        save()
        leave(status)

    # Otherwise most samples would fall where the program gives up the interpreter's lock by itself.
    sys.setswitchinterval(0.0001)
    os._exit = save_and_exit
    atexit.register(save)
    os.register_at_fork(after_in_child=start)
    start()

def load_hidden_sitecustomize(folder):
    from importlib.machinery import PathFinder
    spec = PathFinder.find_spec('sitecustomize', [path for path in sys.path if path != folder])
    if spec:
        from importlib.util import module_from_spec
        sys.modules['sitecustomize'] = module = module_from_spec(spec)
        spec.loader.exec_module(module)

if sys.version_info >= (3, 7):
    profile(os.path.dirname(__file__))
    load_hidden_sitecustomize(os.path.dirname(__file__))
`;

const COMPREHENSION = /<(listcomp|dictcomp|setcomp|genexpr)>$/;

function framesOf(written: string[]): Frame[] {
  const frames: Frame[] = [];
  for (const each of written) {
    const [name = '', file = '', line, at] = each.split('\x1f');
    const [caller, running] = [frames.at(-1), Number(at) || undefined];
    // Python runs a comprehension as a function, but to a reader it is a line of the function around it.
    if (caller?.file === file && COMPREHENSION.test(name)) caller.at = running;
    else frames.push({ name: name.replaceAll('.<locals>', ''), file, line: Number(line) || 1, at: running });
  }
  return frames;
}

/** What follows the last line break was cut off by a kill. */
const read = (text: string): Stack[] =>
  text
    .split('\n')
    .slice(0, -1)
    .map((line) => line.split('\t'))
    .map(([weight, ...frames]) => ({ frames: framesOf(frames), weight: Number(weight) || 0 }));

export const python: RuntimeProfiler = {
  sources: /\.py$/,
  hook: { name: 'sitecustomize.py', source: HOOK },
  variable: PYTHON_HOOK,
  read,
};
