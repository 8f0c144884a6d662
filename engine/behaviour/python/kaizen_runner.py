"""Runs cases on one version of the code. It reads requests from descriptor 3, and answers there, a line each."""
import json
import os
import sys
from os import _exit, fork, times, waitpid
from time import perf_counter

import kaizen_loader as loader
from kaizen_isolation import World, allow_opening, isolate, limit_memory, loading
from kaizen_steps import CaseRun
from kaizen_values import Skip

requests, replies = open(3, "rb"), open(os.dup(3), "wb")


def send(**reply):
    replies.write(json.dumps(reply).encode() + b"\n")
    replies.flush()


def take_hits():
    hits = sorted(loader.hits)
    loader.hits.clear()
    return hits


@loading
def load(root, files):
    """Those of the modules that load."""
    modules = {}
    for file in files:
        try:
            modules[file] = loader.import_file(root, file)
        except BaseException:
            pass
    return modules


def run(steps, modules, step_ms):
    started, running, effects = perf_counter(), CaseRun(modules, step_ms), []
    World.touched = None
    try:
        for step in steps:
            effect = running.step(step)
            if World.touched:
                break
            effects.append(effect)
    except BaseException as error:
        World.touched = World.touched or (error.args[0] if isinstance(error, Skip) else "unrecordable")
    skipped = {"skipped": World.touched} if World.touched else {}
    return {"effects": effects, "hits": take_hits(), "ms": 1000 * (perf_counter() - started), **skipped}


def run_batch(request, modules, memory_mb):
    limit_memory(memory_mb)
    allow_opening(False)
    World.is_trusted = False
    deadline = perf_counter() + request["batchMs"] / 1000
    for steps in request["cases"]:
        send(outcome=run(steps, modules, request["stepMs"]))
        if perf_counter() > deadline:
            break


def main(plan):
    sys.path[:] = dict.fromkeys(plan["importRoots"] + sys.path[1:])
    sys.argv[1:] = []
    loader.install(plan["root"], plan["texts"])
    isolate()
    modules = load(plan["root"], plan["entries"])
    loaded = take_hits()
    send(probes=loader.probes)
    World.is_trusted = True
    for line in requests:
        send(loaded=loaded)
        # Each batch starts from the modules as they were loaded.
        child = fork()
        if child == 0:
            try:
                run_batch(json.loads(line), modules, plan["memoryMb"])
            finally:
                _exit(0)
        if waitpid(child, 0)[1] != 0:
            return
        send(cpuMs=1000 * sum(times()[:4]))


with open(sys.argv[1], encoding="utf8") as file:
    main(json.load(file))
