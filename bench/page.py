"""docs/performance.md, with each part's section from its latest run."""

import platform
import re
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime
from importlib.metadata import version
from pathlib import Path

from loky import cpu_count

from bench import PARTS
from bench.measure import ROOT, Measurement

PAGE = ROOT / "docs" / "performance.md"
_MISSED = "**missed**"
_OPENING = """\
# Performance

`make bench` writes this page, so edit `bench/` and not the page. Each section is from one run of
its part, and says when and where. {met} of {limits} limits are met{missed}.

A shared machine's speed can vary severalfold from day to day. So most figures are ratios (×) of two
timings from one run, and one near its limit can still cross it. Times are with the kernels
compiled, and medians where a job is repeated. "The paper's case" is the unit of many: see [the
race](#{race}). Rows that need Chromium, or real data in `../shared`, are left out on a machine
without them.

```console
make bench                         # every part and this page; exits 1 if a limit is missed
make bench ONLY="race solver"      # those parts, and their sections of this page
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

    def text(self, started: datetime) -> str:
        opening = f"## {self.title} (`{self.name}`)\n\n{self.method.strip()}\n\n"
        rows = "".join(map(_row, self.measurements))
        table = f"| what | result | limit |\n|---|---|---|\n{rows}"
        ran = f"This part ran for {self.seconds:.0f} s on {started:%Y-%m-%d}, {_machine()}."
        return f"{opening}{table}\n{ran}\n"


def write_page(sections: list[Section], started: datetime) -> None:
    """Replace these sections in one step. A part that could measure nothing keeps its old one."""
    old = re.split(r"\n(?=## )", PAGE.read_text(encoding="utf-8"))[1:]
    texts = {re.search(r"\(`(\w+)`\)", text)[1]: text for text in old}
    texts |= {each.name: each.text(started) for each in sections if each.measurements}
    texts = {name: texts[name] for name in PARTS if name in texts}
    whole = "\n".join(texts.values())
    missed = [f"[`{name}`](#{_anchor(text)})" for name, text in texts.items() if _MISSED in text]
    limits = len(re.findall(r"at (?:most|least) [-\d.e+]+ \|$", whole, re.MULTILINE))
    opening = _OPENING.format(
        met=limits - whole.count(_MISSED),
        limits=limits,
        missed=f"; the others are in {', '.join(missed)}" if missed else "",
        race=_anchor(texts["race"]),
    )
    draft = PAGE.with_suffix(".draft")
    draft.write_text(f"{opening}\n{whole}", encoding="utf-8")
    draft.replace(PAGE)


def _anchor(section: str) -> str:
    heading = section.partition("\n")[0].removeprefix("## ")
    return re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-")


def _machine() -> str:
    libraries = ", ".join(f"{name} {version(name)}" for name in ("Numba", "NumPy", "pandas"))
    software = f"{platform.system()}, Python {platform.python_version()}, {libraries}"
    return f"on {cpu_count()} cores of {_processor()} ({software})"


def _row(measurement: Measurement) -> str:
    rounded = float(f"{measurement.value:.3g}")
    unit = {"x": "×", "%": "%"}.get(measurement.unit, f" {measurement.unit}")
    limits = f"{_MISSED}: {measurement.limits}" if measurement.missed else measurement.limits
    return f"| {measurement.name.strip()} | {rounded:,g}{unit.rstrip()} | {limits} |\n"


def _processor() -> str:
    with suppress(OSError):
        if named := re.search(r"model name\s*: (.+)", Path("/proc/cpuinfo").read_text()):
            return named[1]
    return platform.machine()
