"""One entry of each line, for the best score in all whose sizes add up to a need.

A price on size finds the lines' entries but for a few, and dynamic programming settles those.
"""

from typing import NamedTuple

import numpy as np

from forebuy.model import Array

_MOST_PRICES, _MOST_LINES, _MOST_STATES = 60, 24, 200


class Cover(NamedTuple):
    """The entry of each line. No other choice has a score above `bound`."""

    picks: np.ndarray
    bound: float


class _Choice(NamedTuple):
    picks: np.ndarray
    size: float
    score: float


def cover(scores: Array, sizes: Array, need: float, to_beat: float = -np.inf) -> Cover | None:
    """Both tables have a row for each line, and an entry that is ruled out scores minus infinity.

    None if no choice both meets the `need` and scores over `to_beat`.
    """
    lines = np.arange(len(scores))

    def best_of(table: Array) -> _Choice:
        picks = table.argmax(axis=1)
        return _Choice(picks, sizes[lines, picks].sum(), scores[lines, picks].sum())

    short = best_of(scores)
    if short.score <= to_beat:
        return None
    if short.size >= need:
        return Cover(short.picks, short.score)
    enough = best_of(np.where(scores > -np.inf, sizes, -np.inf))
    if enough.size < need:
        return None
    for _ in range(_MOST_PRICES):
        # At this price the two are equally good. If nothing is better, it is the right one.
        price = max(short.score - enough.score, 0.0) / (enough.size - short.size)
        found = best_of(scores + price * sizes)
        if (bound := found.score + price * (found.size - need)) <= to_beat:
            return None
        if (found.size, found.score) in (short[1:], enough[1:]):
            break
        short, enough = (short, found) if found.size >= need else (found, enough)
    # Lines that are alike all change at one price, and only some of them have to.
    steps = np.maximum(sizes[lines, enough.picks] - sizes[lines, short.picks], 0.0)
    picks = np.where(steps.cumsum() <= enough.size - need, short.picks, enough.picks)
    size, score = sizes[lines, picks], scores[lines, picks]
    spare, gap = max(size.sum() - need, 0.0), bound - score.sum()
    moves, gain = _moves(scores - score[:, None], sizes - size[:, None], spare, price, gap)
    for line, entry in moves:
        picks[line] = entry
    return Cover(picks, score.sum() + gain)


def _moves(
    gains: Array, growths: Array, spare: float, price: float, gap: float
) -> tuple[list[tuple[int, int]], float]:
    """The lines to move, with their entries, and the most that any moves could gain.

    They may give up the size `spare`. Moves that lose over `gap` at the `price` cannot pay.
    """
    priced = gains + price * growths
    losses = priced.max(axis=1, keepdims=True) - priced
    is_rival = (losses < gap) & (growths != 0)
    doubts = np.divide(losses, abs(growths), out=np.full(gains.shape, np.inf), where=is_rival)
    doubtful = np.flatnonzero(is_rival.any(axis=1))
    lines = doubtful[np.argsort(doubts[doubtful].min(axis=1), kind="stable")[:_MOST_LINES]]
    is_exact, trail = len(lines) == len(doubtful), []
    growth, gain, loss = np.zeros((3, 1))
    for line in lines.tolist():
        entries = np.flatnonzero(is_rival[line] | (gains[line] == 0))
        growth = np.add.outer(growth, growths[line, entries]).ravel()
        gain = np.add.outer(gain, gains[line, entries]).ravel()
        loss = np.add.outer(loss, losses[line, entries]).ravel()
        kept = np.flatnonzero(loss <= max(gap, loss.min()))
        kept = kept[np.argsort(-growth[kept], kind="stable")]
        kept = kept[gain[kept] >= np.maximum.accumulate(gain[kept])]
        kept = kept[np.append(True, np.diff(gain[kept]) > 0)]
        if len(kept) > _MOST_STATES and line != lines[-1]:
            is_exact, kept = False, kept[:: 1 + len(kept) // _MOST_STATES]
        growth, gain, loss = growth[kept], gain[kept], loss[kept]
        trail.append((line, entries, kept))
    gain = np.where(growth >= -spare, gain, 0.0)
    state, moves = int(gain.argmax()), []
    for line, entries, kept in reversed(trail) if gain.max() > 0 else ():
        state, entry = divmod(kept[state], len(entries))
        moves.append((line, entries[entry]))
    return moves, max(gain.max() if is_exact else gap, 0.0)
