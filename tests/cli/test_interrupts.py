"""Ctrl+C at any moment of a command. Each process signals itself, at one chosen spot."""

import os
import subprocess
import sys

import pytest

pytestmark = [pytest.mark.slow, pytest.mark.skipif(os.name != "posix", reason="sends SIGINT")]

# Python imports a sitecustomize before it runs any program.
SITE = """
import atexit, signal, sys
signal.signal(signal.SIGINT, signal.{inherited})
def press(*_):
    signal.raise_signal(signal.SIGINT)
def on_import(module):
    sys.addaudithook(lambda event, facts: event == "import" and facts[0] == module and press())
{setup}
"""
SCRIPT = "import sys\nfrom forebuy.cli.main import main\nsys.exit(main())"
WORK = """
import ctypes, signal, sys
from forebuy.cli import main
def press():
    signal.raise_signal(signal.SIGINT)
def translated():
    try:
        press()
    except KeyboardInterrupt:
        raise ImportError("the library is broken") from None
class Dropped:
    def __del__(self):
        press()
compiler = dict(__name__="llvmlite.binding", press=press, ctypes=ctypes)
exec("def compile(): ctypes.CFUNCTYPE(None)(lambda: press() or print('whole'))()", compiler)
def work(_):
    try:
        {step}
        print("went on")
    finally:
        print("cleaned up", flush=True)
main._run = work
main.main()
"""


def run(folder, arguments, setup="", inherited="default_int_handler"):
    (folder / "sitecustomize.py").write_text(SITE.format(setup=setup, inherited=inherited))
    (folder / "bin").mkdir()
    (folder / "bin" / "forebuy").write_text(SCRIPT)
    path = os.pathsep.join(filter(None, [str(folder), os.environ.get("PYTHONPATH")]))
    command, environment = [sys.executable, *arguments], os.environ | {"PYTHONPATH": path}
    done = subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True)
    return done.returncode, done.stdout, done.stderr


@pytest.mark.parametrize(
    ("start", "module"),
    [
        ("bin/forebuy", "lazy_loader"),
        ("-m forebuy", "lazy_loader"),
        ("-m forebuy", "typer"),
        ("bin/forebuy", "forebuy.store.examples"),
    ],
)
def test_during_an_import_before_or_inside_main(tmp_path, start, module):
    command = [*start.split(), "init", "new"]
    assert run(tmp_path, command, f"on_import({module!r})") == (130, "", "")
    assert not (tmp_path / "new").exists()


@pytest.mark.parametrize(
    ("step", "printed"),
    [
        ("press()", "cleaned up\n"),
        ("translated()", "cleaned up\n"),
        ("Dropped()", "cleaned up\n"),
        ("compiler['compile']()", "whole\ncleaned up\n"),
    ],
)
def test_the_work_stops_and_cleans_up_wherever_the_signal_lands(tmp_path, step, printed):
    assert run(tmp_path, ["-c", WORK.format(step=step)]) == (130, printed, "")


def test_at_exit(tmp_path):
    setup = "import threading; threading._register_atexit(press)"
    assert run(tmp_path, ["bin/forebuy", "--version"], setup)[::2] == (130, "")


def test_a_command_that_was_started_to_ignore_it_goes_on(tmp_path):
    setup = "on_import('typer'); on_import('forebuy.store.examples')"
    assert run(tmp_path, ["bin/forebuy", "init", "new"], setup, "SIG_IGN")[::2] == (0, "")


def test_another_program_keeps_its_own_handling(tmp_path):
    code = "import signal, forebuy; print(signal.getsignal(signal.SIGINT).__name__)"
    assert run(tmp_path, ["-c", code, "forebuy"]) == (0, "default_int_handler\n", "")
