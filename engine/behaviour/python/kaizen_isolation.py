"""Cuts a runner's code off from the world, and notes each attempt to reach it."""
import functools
import importlib._bootstrap
import io
import os
import random
import resource
import sys
import time

from kaizen_values import Skip

BLOCKED = (
    "open", "os.", "socket.", "subprocess.", "shutil.", "tempfile.", "glob.", "pathlib.", "sqlite3.", "mmap.", "fcntl.",
    "ctypes.dlopen", "ctypes.dlsym", "ctypes.call_function", "pty.", "signal.", "syslog.", "webbrowser.",
    "builtins.input",
)  # fmt: skip
ON_IMPORT = ("os.listdir", "os.scandir", "os.walk", "os.putenv", "os.unsetenv", "glob.", "pathlib.", "ctypes.dlopen")
WRITES = os.O_WRONLY | os.O_RDWR | os.O_CREAT | os.O_TRUNC | os.O_APPEND
OPEN_FILES = resource.getrlimit(resource.RLIMIT_NOFILE)


class World:
    """What the running code has done besides computing."""

    touched = None
    printed = ""
    # While modules load, they may read files and the clock.
    loading = 0
    # The runner's own work.
    is_trusted = False


class Printed(io.TextIOBase):
    encoding = "utf-8"

    def write(self, text):
        if len(World.printed) < 10_000:
            World.printed += text
        return len(text)


def block():
    if not World.is_trusted:
        World.touched = "io"
        raise Skip("io")


def block_unless_loading():
    if not World.loading:
        block()


def audit(event, args):
    if event.startswith(BLOCKED):
        is_read = not args[2] & WRITES if event == "open" else event.startswith(ON_IMPORT)
        (block_unless_loading if is_read else block)()


def note(what):
    def noted():
        # A log line has the time in it, and asyncio looks at the clock by itself.
        is_library = sys._getframe(2).f_globals.get("__name__", "").startswith(("logging", "asyncio", "threading"))
        if not World.loading and not is_library:
            World.touched = World.touched or what

    return noted


def precede(owner, names, before):
    def preceded(original):
        @functools.wraps(original)
        def wrapper(*args, **named):
            before()
            return original(*args, **named)

        return wrapper

    for name in names:
        if hasattr(owner, name):
            setattr(owner, name, preceded(getattr(owner, name)))


def allow_opening(is_allowed):
    """An extension module raises no audit event. Without a free descriptor, it can open no file and no socket."""
    resource.setrlimit(resource.RLIMIT_NOFILE, OPEN_FILES if is_allowed else (0, OPEN_FILES[1]))


def loading(load):
    def load_with_reads(*args):
        was_allowed = resource.getrlimit(resource.RLIMIT_NOFILE)[0] > 0
        World.loading += 1
        allow_opening(True)
        try:
            return load(*args)
        finally:
            World.loading -= 1
            allow_opening(was_allowed)

    return load_with_reads


def limit_memory(megabytes):
    """Only Linux enforces this."""
    try:
        with open("/proc/self/statm") as file:
            used = int(file.read().split()[0]) * resource.getpagesize()
        resource.setrlimit(resource.RLIMIT_AS, (used + megabytes * 2**20,) * 2)
    except (OSError, ValueError):
        pass


def isolate():
    sys.dont_write_bytecode = True
    sys.stdout = sys.stderr = Printed()
    resource.setrlimit(resource.RLIMIT_FSIZE, (0, 0))
    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    importlib._bootstrap._find_and_load = loading(importlib._bootstrap._find_and_load)
    sys.addaudithook(audit)
    # These raise no audit event.
    precede(os, ["stat", "lstat", "access", "readlink", "statvfs", "read"], block_unless_loading)
    precede(os, ["write", "mkfifo", "mknod", "_exit", "abort"], block)
    clocks = ["time", "monotonic", "perf_counter", "process_time"]
    precede(time, [*clocks, *(f"{name}_ns" for name in clocks)], note("clock"))
    time.sleep = lambda seconds: None
    random.seed(os.environ["KAIZEN_SEED"])
    precede(os, ["urandom"], note("random"))
    precede(random, ["_urandom", *(name for name in random.__all__ if name.islower())], note("random"))
