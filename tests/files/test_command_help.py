"""Typer and Click break each other here first, so the lowest versions must pass these."""

from typer.main import get_command

from lmd_pg.cli import app


def paths(command, path=()):
    yield path
    for name, child in getattr(command, "commands", {}).items():
        yield from paths(child, (*path, name))


def test_every_command_has_help(lmd):
    commands = [path for path in paths(get_command(app)) if path != ("server", "psql")]
    assert ("network", "import") in commands
    for path in commands:
        done = lmd(*path, "--help")
        assert (done.code, "Usage" in done.out) == (0, True), path


def test_a_missing_argument_is_named(lmd):
    done = lmd("solve")
    assert (done.code, "Missing argument" in done.err) == (2, True)
