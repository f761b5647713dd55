"""docs/performance.md, from one run of every part."""

import platform
import re
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime
from importlib.metadata import version
from pathlib import Path

from loky import cpu_count

from bench.measure import ROOT, Measurement

PAGE = ROOT / "docs" / "performance.md"
_OPENING = """\
# Performance

`make bench` wrote this page from one run, so edit `bench/` and not the page.

| the run | |
|---|---|
| Date | {started:%Y-%m-%d %H:%M} UTC, for {minutes:.0f} minutes |
| Machine | {cores} cores of {processor}, {system} |
| Software | Python {python}, {libraries} |
| Limits | {met} of {limits} met{missed} |

A shared machine's speed can vary severalfold from day to day. So most figures are ratios (×) of two
timings from this run, and one near its limit can still cross it. Times are with the kernels
compiled, and medians where a job is repeated. "The paper's case" is the unit of many: see [the
race](#{race}). Rows that need Chromium, or real data in `../shared`, are left out on a machine
without them.

```console
make bench                         # every part and this page; exits 1 if a limit is missed
make bench ONLY="race solver"      # prints those parts, and leaves the page alone
python -m bench.compare OLD NEW    # two runs side by side; each is kept under build/bench
```
"""


@dataclass(frozen=True)
class Section:
    """One part's method and results, and the seconds that it ran for."""

    name: str
    title: str
    method: str
    measurements: list[Measurement]
    seconds: float

    @property
    def heading(self) -> str:
        return f"{self.title} (`{self.name}`)"

    @property
    def anchor(self) -> str:
        return re.sub(r"[^\w -]", "", self.heading).lower().replace(" ", "-")

    def __str__(self) -> str:
        opening = f"## {self.heading}\n\n{self.method.strip()}\n\n"
        if not self.measurements:
            return f"{opening}This run did not measure it.\n"
        rows = "".join(map(_row, self.measurements))
        table = f"| what | result | limit |\n|---|---|---|\n{rows}"
        return f"{opening}{table}\nThis part ran for {self.seconds:.0f} s.\n"


def write_page(sections: list[Section], started: datetime) -> None:
    """Replace the page in one step, so that it never holds part of a run."""
    limited = [each for section in sections for each in section.measurements if each.limits]
    missed = [
        f"[`{section.name}`](#{section.anchor})"
        for section in sections
        if any(each.missed for each in section.measurements)
    ]
    opening = _OPENING.format(
        started=started,
        minutes=sum(section.seconds for section in sections) / 60,
        cores=cpu_count(),
        processor=_processor(),
        system=platform.system(),
        python=platform.python_version(),
        libraries=", ".join(f"{name} {version(name)}" for name in ("Numba", "NumPy", "pandas")),
        met=sum(not each.missed for each in limited),
        limits=len(limited),
        missed=f"; missed in {', '.join(missed)}" if missed else "",
        race=next(section.anchor for section in sections if section.name == "race"),
    )
    draft = PAGE.with_suffix(".draft")
    draft.write_text("\n".join([opening, *map(str, sections)]), encoding="utf-8")
    draft.replace(PAGE)


def _row(measurement: Measurement) -> str:
    rounded = float(f"{measurement.value:.3g}")
    unit = {"x": "×", "%": "%"}.get(measurement.unit, f" {measurement.unit}")
    limits = f"**missed**: {measurement.limits}" if measurement.missed else measurement.limits
    return f"| {measurement.name.strip()} | {rounded:,g}{unit.rstrip()} | {limits} |\n"


def _processor() -> str:
    with suppress(OSError):
        if named := re.search(r"model name\s*: (.+)", Path("/proc/cpuinfo").read_text()):
            return named[1]
    return platform.machine()
