"""Wraps the project's functions and methods, and writes down the calls that reach them from outside the change."""
import functools
import json
import os
import sys
from importlib.machinery import SourceFileLoader
from types import FunctionType, ModuleType

from kaizen_arguments import argument, is_own
from kaizen_values import Encoder, Skip, fields_of

# How far into a result its parts are remembered, for later calls on them.
DEPTH, MEMBERS = 3, 40
# Python calls these by itself, or a wrapper would change what they do.
NOT_WRAPPED = {
    f"__{name}__"
    for name in "new del getattr getattribute setattr delattr get set set_name hash init_subclass class_getitem".split()
}
SCALARS = (type(None), bool, int, float, str, bytes)


class Site:
    """A wrapped function."""

    def __init__(self, file, name, is_changed, restore):
        self.file, self.name, self.is_changed, self.restore = file, name, is_changed, restore
        self.looks = 0
        self.seen = set()


class Recorder:
    def __init__(self, plan, folder):
        self.root, self.limits, self.folder = plan["root"], plan["limits"], folder
        self.sources, self.changed = set(plan["sources"]), set(plan["changed"])
        # By id, each with its object, which keeps the id from being used again.
        self.known = {}
        self.running = []
        self.calls_into_change = self.steps = self.bytes = 0
        self.output = self.pid = None
        self.source_at = functools.lru_cache(None)(self.source_at)

    def source_at(self, path):
        file = os.path.relpath(os.path.realpath(path), self.root)
        return file if file in self.sources else None

    def reference_to(self, value, *more):
        _, origin, path = self.known.get(id(value), (None, None, None))
        return None if origin is None else {"from": origin, "path": [*path, *more]}

    def note(self, value, origin, path):
        is_new = type(value) not in SCALARS and id(value) not in self.known
        if is_new:
            self.known[id(value)] = (value, origin, path)
        return is_new

    def wrap_members(self, file, owner, module_name, path=()):
        for name, value in list(vars(owner).items()):
            inner = value.__func__ if type(value) in (staticmethod, classmethod) else value
            inner = value.fget if type(value) is property else inner
            is_function = type(inner) is FunctionType or type(inner).__name__ == "_lru_cache_wrapper"
            if is_function and (path or inner.__module__ == module_name) and name not in NOT_WRAPPED:
                self.replace(file, owner, (*path, name), value, inner)
            elif issubclass(type(value), type):
                if value.__module__ == module_name and self.note(value, file, (*path, name)):
                    self.wrap_members(file, value, module_name, (*path, name))
                    for key, member in vars(value).get("_member_map_", {}).items():
                        self.note(member, file, (*path, name, key))
            elif not is_function and type(value) is not ModuleType and not name.startswith("__"):
                self.note(value, file, (*path, name))

    def replace(self, file, owner, path, value, inner):
        name = path[-1]
        site = Site(file, ".".join(path), file in self.changed, lambda: setattr(owner, name, value))

        def of_module(args):
            return "call", {"from": file, "path": list(path)}, args

        def of_object(args):
            if name != "__init__":
                return "get" if type(value) is property else "call", self.reference_to(args[0], name), args[1:]
            # A call through `super` makes no object of its own.
            return "new" if type(args[0]).__init__ is wrapper else None, self.reference_to(type(args[0])), args[1:]

        wrapper = self.wrap(inner, site, of_module if len(path) == 1 or type(value) is staticmethod else of_object)
        self.note(wrapper, file, path)
        self.note(inner, file, path)
        try:
            rewrap = value.getter if type(value) is property else type(value)
            setattr(owner, name, wrapper if value is inner else rewrap(wrapper))
        except (AttributeError, TypeError):
            pass

    def wrap(self, original, site, locate):
        running, most_looks = self.running, self.limits["looks"]

        @functools.wraps(original)
        def wrapper(*args, **named):
            if site.looks > most_looks:
                return original(*args, **named)
            self.calls_into_change += site.is_changed
            may_count = not running or (site.is_changed and not running[-1].is_changed)
            site.looks += 1 if may_count else 0.05
            result = None
            running.append(site)
            finish = self.begin(site, locate, args, named) if may_count else None
            if site.looks > most_looks:
                # A benchmark goes on at its own speed.
                site.restore()
            try:
                result = original(*args, **named)
            finally:
                if finish:
                    result = finish(result)
                running.pop()
            return result

        for name in ("cache_info", "cache_clear"):
            if hasattr(original, name):
                setattr(wrapper, name, getattr(original, name))
        return wrapper

    def calling_file(self):
        frame = sys._getframe(3)
        while frame.f_back and not is_own(frame.f_code.co_filename, self.root):
            frame = frame.f_back
        return os.path.abspath(frame.f_code.co_filename)

    def begin(self, site, locate, given, named):
        """Takes down the arguments before the call can change them. Returns what its result has to go through."""
        if len(site.seen) >= self.limits["calls"] or self.bytes > self.limits["bytes"]:
            return None
        caller = self.calling_file()
        source = self.source_at(caller)
        if source and (not site.is_changed or source in self.changed):
            return None
        encoder = Encoder(lambda value, encoder: argument(value, encoder, self.reference_to, self.root))
        try:
            kind, callee, args = locate(given)
            if not kind:
                return None
            if not callee:
                raise Skip("unrecordable")
            args = {"type": "arguments", "items": encoder.items(args), "entries": encoder.entries(named.items())}
            site.seen.add(hash(repr([callee, args])))
            self.steps += 1
            step = {**callee, "id": self.steps, "kind": kind, "name": f"{site.file}:{site.name}", "args": args}
            line = {"step": step, "caller": caller, "isInner": bool(source)}
        except (Skip, Exception) as error:
            step, line = None, {"skipped": error.args[0] if isinstance(error, Skip) else "unrecordable"}
        site.looks += encoder.size / 50
        before = self.calls_into_change

        def finish(result):
            self.write({**line, "reachesChange": site.is_changed or self.calls_into_change > before})
            if step and kind == "new":
                self.remember(given[0], step["id"], ())
            elif step and self.is_closure(result):
                reference = {"from": step["id"], "path": []}
                closure = Site(site.file, f"{site.name}()", site.is_changed, lambda: None)
                result = self.wrap(result, closure, lambda args: ("call", reference, args))
            if step:
                self.remember(result, step["id"], ())
            return result

        return finish

    def is_closure(self, value):
        is_new = type(value) is FunctionType and id(value) not in self.known
        return is_new and self.source_at(value.__code__.co_filename)

    def remember(self, value, origin, path):
        if not self.note(value, origin, path) or len(path) >= DEPTH or issubclass(type(value), (type, ModuleType)):
            return
        if type(value) in (list, tuple):
            members = enumerate(value[:MEMBERS])
        else:
            members = list((value if type(value) is dict else fields_of(value)).items())[:MEMBERS]
        for key, member in members:
            if type(key) in (str, int):
                self.remember(member, origin, (*path, key))

    def write(self, line):
        try:
            if self.pid != os.getpid():
                self.pid = os.getpid()
                path = os.path.join(self.folder, f"calls-{self.pid}-{os.urandom(4).hex()}")
                self.output = os.open(path, os.O_WRONLY | os.O_CREAT | os.O_APPEND)
                self.write({"python": sys.executable, "importRoots": [os.path.abspath(each) for each in sys.path]})
            self.bytes += os.write(self.output, json.dumps(line).encode() + b"\n")
        except Exception:
            # The test has replaced one of these functions, or taken away the right to write.
            self.bytes = float("inf")


def install(folder):
    with open(os.path.join(folder, "plan.json"), encoding="utf8") as file:
        recorder = Recorder(json.load(file), folder)
    run_module = SourceFileLoader.exec_module

    def exec_module(loader, module):
        run_module(loader, module)
        file = recorder.source_at(loader.path)
        if file:
            recorder.wrap_members(file, module, module.__name__)

    SourceFileLoader.exec_module = exec_module
    # Each wrapper takes a frame.
    sys.setrecursionlimit(2 * sys.getrecursionlimit())
