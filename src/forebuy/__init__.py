"""Forebuy: how much to buy, how much to pre-order and what to charge when a cost moves.

`__init__.pyi` lists the public API. Each name is imported on first use, so commands start fast.
"""

# Unlike `signal` and `pathlib`, these are loaded already and take no time.
import _signal
import os
import sys

# Until `cli.interrupts` takes over, Ctrl+C ends our own command at once, and no other program.
_program = sys.orig_argv[-len(sys.argv)] if sys.argv[:1] == ["-m"] else "".join(sys.argv[:1])
_is_command = _program.rpartition(os.sep)[2] in ("forebuy", "forebuy.exe", "-mforebuy")
if _is_command and _signal.getsignal(_signal.SIGINT) is _signal.default_int_handler:
    _signal.signal(_signal.SIGINT, lambda *_: os._exit(130))

import lazy_loader  # noqa: E402

__version__ = "0.1.0"

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
