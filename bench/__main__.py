"""`python -m bench [PART ...]` runs the benchmarks, and exits 1 if one fails or misses its limit.

What it prints is kept under build/bench, and each part rewrites its section of docs/performance.md.
"""

import importlib
import sys
import time
import traceback
from collections.abc import Callable
from datetime import UTC, datetime
from functools import partial
from typing import TextIO

from bench import PARTS
from bench.measure import ROOT
from bench.page import PAGE, Section, write_page


def measure(name: str, say: Callable[[str], None]) -> Section:
    start, measurements = time.perf_counter(), []
    part = importlib.import_module(f"bench.{name}")
    for measurement in part.run():
        say(f"  {measurement}")
        measurements.append(measurement)
    return Section(name, part.TITLE, part.__doc__, measurements, time.perf_counter() - start)


def print_and_keep(log: TextIO, line: str) -> None:
    for file in (sys.stdout, log):
        print(line, file=file, flush=True)


def main() -> None:
    chosen, started = sys.argv[1:], datetime.now(UTC)
    if unknown := [name for name in chosen if name not in PARTS]:
        sys.exit(f"There is no part {unknown[0]}. The parts are: {', '.join(PARTS)}.")
    kept = ROOT / "build" / "bench" / f"{started:%Y-%m-%d-%H%M%S}.txt"
    kept.parent.mkdir(parents=True, exist_ok=True)
    sections, failed = [], []
    with kept.open("w", encoding="utf-8") as log:
        say = partial(print_and_keep, log)
        for name in chosen or PARTS:
            say(f"\n{name}")
            try:
                sections.append(measure(name, say))
                write_page(sections, started)
            except Exception:  # The other parts' figures are still worth having.
                traceback.print_exc()
                failed.append(name)
    print(f"\nKept in {kept.relative_to(ROOT)} and {PAGE.relative_to(ROOT)}")
    if failed:
        sys.exit(f"These failed, and their sections are as they were: {', '.join(failed)}")
    sys.exit(any(each.missed for section in sections for each in section.measurements))


if __name__ == "__main__":
    main()
