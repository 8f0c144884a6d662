"""Runs one case on loaded modules."""
import builtins
import importlib
import marshal
import pickle
import signal
from types import AsyncGeneratorType, CellType, CoroutineType, FunctionType

from kaizen_isolation import World, loading
from kaizen_observe import MOST_YIELDS, observe, observe_error, observe_if_small
from kaizen_values import Skip, decode

MOST_CALLBACKS = 1000


def time_out(*_):
    World.touched = World.touched or "slow"
    raise Skip("slow")


signal.signal(signal.SIGPROF, time_out)


@loading
def new_event_loop():
    import asyncio

    World.is_trusted = True
    try:
        loop = asyncio.new_event_loop()
    finally:
        World.is_trusted = False
    # Time moves on as soon as everything waits for it.
    now = [0.0]
    loop.time = lambda: now[0]

    def select(timeout):
        if timeout is None:
            raise Skip("slow")
        now[0] += timeout
        return []

    loop._selector.select = select
    return loop


async def listed(generator):
    items = []
    async for item in generator:
        items.append(item)
        if len(items) == MOST_YIELDS:
            break
    return iter(items)


class CaseRun:
    loop = None

    def __init__(self, modules, step_ms):
        self.modules, self.seconds = modules, step_ms / 1000
        self.results = {}
        self.callbacks = []

    def step(self, step):
        # It fires again, for code that catches everything.
        signal.setitimer(signal.ITIMER_PROF, self.seconds, 0.01)
        try:
            return self.effect_of(step)
        finally:
            signal.setitimer(signal.ITIMER_PROF, 0)

    def effect_of(self, step):
        is_property, path = step["kind"] == "get", step["path"]
        receiver = self.follow(step["from"], path[:-1])
        callee = (lambda: getattr(receiver, path[-1])) if is_property else self.follow(step["from"], path)
        args = [decode(item, self.make) for item in step["args"]["items"]]
        named = {name: decode(value, self.make) for name, value in step["args"].get("entries", [])}
        self.callbacks, World.printed = [], ""
        try:
            result = self.results[step["id"]] = self.awaited(callee(*args, **named))
            effect = {"result": {"type": "this"} if result is receiver else observe(result)}
        except (Exception, SystemExit) as error:
            effect = {"error": observe_error(error)}
        if isinstance(step["from"], int):
            effect["receiver"] = observe_if_small(receiver)
        after = observe_if_small([*args, *named.values()])
        return {**effect, "args": after, "callbacks": self.callbacks, "printed": World.printed}

    def awaited(self, result):
        result = listed(result) if isinstance(result, AsyncGeneratorType) else result
        if not isinstance(result, CoroutineType):
            return result
        CaseRun.loop = CaseRun.loop or new_event_loop()
        return CaseRun.loop.run_until_complete(result)

    def follow(self, origin, path):
        if isinstance(origin, str) and origin not in self.modules:
            raise Skip("load")
        try:
            value = self.modules[origin] if isinstance(origin, str) else self.results[origin]
            for key in path:
                value = value[key] if type(value) in (list, tuple, dict) else getattr(value, key)
            return value
        except (LookupError, AttributeError, TypeError):
            raise Skip("missing") from None

    def make(self, value):
        name = value["type"]
        items = [decode(item, self.make) for item in value.get("items", [])]
        if name in ("reference", "new"):
            found = self.follow(value["from"], value["path"])
            return found(*items) if name == "new" else found
        if name == "module":
            return importlib.import_module(value["text"])
        if name == "pickle":
            return pickle.loads(bytes.fromhex(value["text"]))
        if name != "function":
            raise Skip("unrecordable")
        defaults, named_defaults, *cells = items
        variables = {"__builtins__": builtins, **{key: decode(each, self.make) for key, each in value["entries"]}}
        code = marshal.loads(bytes.fromhex(value["text"]))
        function = FunctionType(code, variables, None, defaults, tuple(map(CellType, cells)))
        function.__kwdefaults__ = named_defaults
        return self.listened_to(function)

    def listened_to(self, function):
        def callback(*args, **named):
            result = function(*args, **named)
            if result is None and len(self.callbacks) < MOST_CALLBACKS:
                self.callbacks.append(observe_if_small([*args, *named.values()]))
            return result

        callback.__wrapped__, callback.__name__ = function, function.__name__
        return callback
