"""Compile the packages side by side, each in a process of its own, and show how far they are."""

import os
import re
import selectors
import subprocess
import sys
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from typing import Any

from numba.core import event

from lmd_pg.admin.resources import PACKAGE
from lmd_pg.core import precompiled

TYPING_SHARE = 0.65  # of the time; the rest goes into optimising, which tells nothing of itself
LINES = 4  # of progress, where there is no terminal for a bar

_DECORATOR = re.compile(r"^@(compiled|kernel|step|inline)$", re.MULTILINE)
_SCRIPT = (
    "import sys; sys.path.insert(0, sys.argv[1]);"
    "from lmd_pg.admin.compiling import compile_and_count; compile_and_count(sys.argv[2])"
)


def compile_missing(packages: Iterable[str] = precompiled.COMPILED_PACKAGES) -> None:
    """Silent if the cache has it all. A failure is left for the first use to report."""
    if not (cold := list(filter(_can_cache, precompiled.cold_packages(packages)))):
        return
    with ExitStack() as stack:
        show, ready = stack.enter_context(_bar()), stack.enter_context(selectors.DefaultSelector())
        for package in cold:
            output = stack.enter_context(_compiler(package)).stdout
            assert output
            ready.register(output, selectors.EVENT_READ)
        total = sum(_function_count(package) for package in cold)
        began, typed, typing_s = time.monotonic(), 0, 0.0
        while ready.get_map():
            for key, _ in ready.select(timeout=0.25):
                if marks := key.fileobj.read(4096):  # type: ignore[union-attr]
                    typed, typing_s = typed + len(marks), time.monotonic() - began
                else:
                    ready.unregister(key.fileobj)
            if typed:
                show(TYPING_SHARE * typed / total * (time.monotonic() - began) / typing_s)


def compile_and_count(package: str) -> None:
    """Print a mark for each of lmd's functions when it has been typed."""

    class Counter(event.Listener):
        def __init__(self) -> None:
            self.seen: set[Any] = set()

        def on_start(self, _: event.Event) -> None:
            pass

        def on_end(self, ended: event.Event) -> None:
            function = ended.data["dispatcher"].py_func
            if function.__module__.startswith("lmd_pg") and function not in self.seen:
                self.seen.add(function)
                print(end=".", flush=True)

    with event.install_listener("numba:compile", Counter()):
        precompiled.compile_package(package)


def _can_cache(package: str) -> bool:
    with suppress(OSError):
        precompiled.cache_of(package).mkdir(parents=True, exist_ok=True)
    return os.access(precompiled.cache_of(package), os.W_OK)


def _function_count(package: str) -> int:
    sources = (file.read_text(encoding="utf-8") for file in (PACKAGE / package).rglob("*.py"))
    return sum(len(_DECORATOR.findall(source)) for source in sources)


@contextmanager
def _compiler(package: str) -> Iterator[subprocess.Popen[bytes]]:
    command = [sys.executable, "-P", "-c", _SCRIPT, str(PACKAGE.parent), package]
    with subprocess.Popen(command, 0, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as process:
        try:
            yield process
        finally:
            process.kill()


@contextmanager
def _bar() -> Iterator[Callable[[float], None]]:
    from rich import console, progress

    terminal = console.Console(stderr=True, soft_wrap=True, highlight=False)
    terminal.print(precompiled.NOTICE)
    columns = progress.BarColumn(), progress.TaskProgressColumn(), progress.TimeElapsedColumn()
    bar = progress.Progress(
        *columns, console=terminal, transient=True, disable=not terminal.is_terminal
    )
    task, shown = bar.add_task("", total=1), 0.0

    def show(share: float) -> None:
        nonlocal shown
        share = min(max(shown, share), 0.99)
        if bar.disable and int(share * LINES) > int(shown * LINES):
            terminal.print(f"Compiled about {int(share * LINES) / LINES:.0%}")
        bar.update(task, completed=(shown := share))

    with bar:
        yield show
