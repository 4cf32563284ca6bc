"""Runs the other solvers on two cores, in processes that cannot overrun time or memory by much.

A peer is a module with `PROCESSES` and `solve(instance, deadline, variant, progress)`, which yields
ever better routes: a peer that has to be stopped keeps the last that it gave. Each process of each
seed has its own `variant`, from 0. Its clock starts with the library imported and the matrix in
memory, and covers building its model.
"""

import importlib
import multiprocessing
import os
import resource
import time
from multiprocessing.connection import Connection
from types import ModuleType

from benchmarks.instances import Answer, Instance

PEERS = {"PyVRP": "with_pyvrp", "VROOM": "with_vroom", "OR-Tools": "with_ortools"}
OVERRUN = 1.15  # a peer is stopped at this multiple of the limit, plus GRACE_SECONDS
GRACE_SECONDS = 1
MEMORY_SHARE = 0.8  # of the machine's, divided among a peer's processes


def can_model(peer: str, instance: Instance) -> bool:
    """Only VROOM's model has a break, second windows, and orders that may be left for free."""
    is_plain = instance.lunch is None and instance.second_windows is None
    return peer == "VROOM" or (is_plain and not instance.may_leave_orders)


def run_peer(peer: str, instance: Instance, seconds: float, seed: int) -> list[Answer]:
    """An answer from each of the peer's processes."""
    module = importlib.import_module(f"{__name__}.{PEERS[peer]}")
    instance.legs  # noqa: B018  built once here, and shared with the forked processes
    memory = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE") * MEMORY_SHARE
    context = multiprocessing.get_context("fork")
    started = time.monotonic()
    stop_at = started + seconds * OVERRUN + GRACE_SECONDS
    children = []
    for index in range(module.PROCESSES):
        variant = (seed - 1) * module.PROCESSES + index
        receiver, sender = context.Pipe(duplex=False)
        arguments = module, instance, seconds, variant, int(memory / module.PROCESSES), sender
        process = context.Process(target=_work, args=arguments, daemon=True)
        process.start()
        sender.close()
        children.append((process, receiver))
    answers = []
    for process, receiver in children:
        answers.append(_receive(receiver, started, stop_at))
        process.kill()
        process.join()
    return answers


def _receive(receiver: Connection, started: float, stop_at: float) -> Answer:
    answer, failure = None, "no answer in time"
    try:
        while receiver.poll(max(0, stop_at - time.monotonic())):
            message = receiver.recv()
            if isinstance(message, str):
                failure = message
                break
            answer = message
    except EOFError:
        failure = "crashed"
    return answer or Answer(None, time.monotonic() - started, failure=failure)


def _work(
    module: ModuleType,
    instance: Instance,
    seconds: float,
    variant: int,
    memory: int,
    sender: Connection,
) -> None:
    """Sends each answer, and last what to report if there was none."""
    resource.setrlimit(resource.RLIMIT_AS, (memory, memory))
    started = time.monotonic()
    trace: list[tuple[float, float]] = []

    def progress(cost: float) -> None:
        cost /= instance.cost_divisor
        if not trace or cost < trace[-1][1]:
            trace.append((round(time.monotonic() - started, 3), cost))

    try:
        for routes in module.solve(instance, started + seconds, variant, progress):
            sender.send(Answer(routes, time.monotonic() - started, trace))
        sender.send("no answer in time")
    except MemoryError:
        sender.send(f"needs over {memory / 2**30:.0f} GB")
