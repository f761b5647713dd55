"""The whole of `forebuy paper`, from a fresh process to the written files."""

import subprocess
import sys
import tempfile

from bench.measure import Measurement, seconds

TITLE = "The paper's experiments"


def run():
    with tempfile.TemporaryDirectory() as folder:
        command = [sys.executable, "-m", "forebuy", "paper", folder]
        taken = seconds(lambda: subprocess.run(command, check=True, capture_output=True), repeats=1)
    yield Measurement("forebuy paper", taken, "s", at_most=30)
