"""A series as a small chart for a terminal."""

import shutil
import sys

import numpy as np
import pandas as pd

from forebuy.messages.figures import number

_BLOCKS = " ▁▂▃▄▅▆▇█"
_ASCII = " ...:::##"
_WIDEST = 80
_LABEL_ROOM = 14


def chart(values: pd.Series, width: int = 60, height: int = 6, blocks: str = _BLOCKS) -> str:
    """`values` as bars over time, with gaps left blank.

    A bar shows the most unusual value in its stretch, so that one bad cell stands out.
    """
    bars = _bars(values, min(width, len(values) * max(width // len(values), 1)))
    low, high = values.min(), values.max()
    shares = (bars - low) / (high - low) if high > low else bars * 0 + 0.5
    steps = len(blocks) - 1
    levels = np.nan_to_num(1 + np.round(shares * (height * steps - 1))).astype(int)
    labels = [number(high), *[""] * (height - 2), number(low)]
    margin = max(map(len, labels))
    lines = [
        f"{label:>{margin}} " + "".join(blocks[i] for i in np.clip(levels - row * steps, 0, steps))
        for row, label in zip(reversed(range(height)), labels, strict=True)
    ]
    first, last = (str(stamp).removesuffix(" 00:00:00") for stamp in values.index[[0, -1]])
    lines.append(f"{'':{margin}} {first} {last:>{max(len(bars) - len(first) - 1, 1)}}")
    return "\n".join(line.rstrip() for line in lines)


def _bars(values: pd.Series, width: int) -> np.ndarray:
    times = values.index.to_numpy().astype(np.int64).astype(float)
    step = np.median(np.diff(times))
    starts = ((times - times[0]) / (times[-1] - times[0] + step) * width).astype(int)
    # A value lasts until the next one, unless a gap follows it.
    lasts = np.append(np.diff(times) <= 1.5 * step, True)
    ends = np.where(lasts, np.append(starts[1:], width), starts + 1)
    numbers, bars = values.to_numpy(), np.full(width, np.nan)
    for place in range(width):
        here = numbers[(starts == place) | ((starts < place) & (place < ends))]
        if here.size:
            bars[place] = here[np.argmax(np.abs(here - np.median(here)))]
    return bars


def print_chart(values: pd.Series) -> None:
    """Print the chart to fit the terminal, in plain characters if it has no others."""
    if len(values) < 2:
        return
    width = max(min(shutil.get_terminal_size().columns, _WIDEST) - _LABEL_ROOM, 10)
    is_unicode = (sys.stdout.encoding or "").lower().startswith("utf")
    print(f"\n{chart(values, width, blocks=_BLOCKS if is_unicode else _ASCII)}")
