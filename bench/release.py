"""Timing the source of a past commit beside today's, each in a process of its own."""

import io
import os
import subprocess
import sys
import tarfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

from bench.measure import ROOT


@contextmanager
def timer(source: Path, script: str) -> Iterator[Callable[[str], float]]:
    """Runs `script` on the code in `source`. It reads a case's name, and prints its seconds."""
    command, settings = [sys.executable, "-c", script], os.environ | {"PYTHONPATH": str(source)}
    pipe = subprocess.PIPE
    with subprocess.Popen(command, env=settings, stdin=pipe, stdout=pipe, text=True) as child:

        def seconds(name: str) -> float:
            print(name, file=child.stdin, flush=True)
            return float(child.stdout.readline())

        yield seconds


def released_source(commit: str) -> Path | None:
    """None in a copy with no history. It is kept, with its compiled kernels, for later runs."""
    folder = ROOT / "build" / commit
    if not folder.exists():
        packed = subprocess.run(["git", "archive", commit, "src"], cwd=ROOT, capture_output=True)
        if packed.returncode:
            return None
        with tarfile.open(fileobj=io.BytesIO(packed.stdout)) as archive:
            archive.extractall(folder, filter="data")
    return folder / "src"
