"""Say why a machine's first solve is slow."""

from contextlib import AbstractContextManager

from numba.core import event

from lmd_pg.cli.console import err


class _Notice(event.Listener):
    is_given = False

    def on_start(self, _: event.Event) -> None:
        if not self.is_given:
            self.is_given = True
            err.print("Compiling the solver for this machine; the first time takes a minute or two")

    def on_end(self, _: event.Event) -> None:
        pass


def compile_notice() -> AbstractContextManager[object]:
    """Prints once, and only if something is not in the cache."""
    return event.install_listener("numba:compile", _Notice())
