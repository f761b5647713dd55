"""`python -m bench.compare OLD NEW` sets the printed figures of two runs side by side."""

import re
import sys
from collections import Counter
from pathlib import Path

_FIGURE = re.compile(r"  (?P<name>.*\S) +(?P<value>-?\d[\d.]*(e[-+]\d+)?)( (?P<unit>x|s|ms|MB|%))?")
_VERDICT = re.compile(r" +(met|MISSED): .*")
_NOTABLE_CHANGE = 0.1


def figures(file: str) -> dict[tuple[str, str, int], float]:
    """Each figure by its part, its name and how often that name has come up in the part."""
    found, seen, part = {}, Counter(), ""
    for line in Path(file).read_text(encoding="utf-8").splitlines():
        if line.isidentifier():
            part = line
        elif figure := _FIGURE.fullmatch(_VERDICT.sub("", line)):
            name = f"{figure['name']} ({figure['unit']})" if figure["unit"] else figure["name"]
            seen[part, name] += 1
            found[part, name, seen[part, name]] = float(figure["value"])
    return found


def change(old: float | None, new: float | None) -> str:
    if not old or new is None:
        return ""
    share = (new - old) / abs(old)
    return f"{share:>+8.0%}{' *' if abs(share) > _NOTABLE_CHANGE else ''}"


def main() -> None:
    if len(sys.argv) != 3:
        sys.exit(__doc__)
    old, new = map(figures, sys.argv[1:])
    print(f"{'':<84}{'old':>10}{'new':>10}  change (* above {_NOTABLE_CHANGE:.0%})")
    for key in new | old:
        part, name, _ = key
        values = "".join(f"{run[key]:>10.4g}" if key in run else f"{'-':>10}" for run in (old, new))
        print(f"{part:<12}{name:<72}{values}{change(old.get(key), new.get(key))}")


if __name__ == "__main__":
    main()
