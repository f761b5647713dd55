"""What a heading or a status cell means, word by word. `vocabulary.toml` has the words."""

from __future__ import annotations

import re
import tomllib
import unicodedata
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache, lru_cache
from pathlib import Path
from typing import NamedTuple

_SOURCE = tomllib.loads(Path(__file__).with_suffix(".toml").read_text(encoding="utf-8"))
CONCEPTS = frozenset((*_SOURCE["words"], *_SOURCE["groups"]))
_IDLE = frozenset(("idle", *_SOURCE["groups"]["idle"].split()))

_TOKEN = re.compile(r"[^\W\d_]+\d?(?!\d)|[^\W\d_]+|\d+|[%#?/$€£¥₹₽¢]")
_CAPITAL = re.compile("(?<=[a-z])(?=[A-Z])|(?<=[A-Z]{2})(?=[A-Z][a-z]{2})")
_BRACKETS = re.compile(r"(?<=.)[(\[（].*", re.DOTALL)
_UNSPACED = re.compile("[\u3000-\ud7ff]")
_ENDINGS = ("s", "es", "n", "en", "e", "i", "u", "а")
_SMALL_FIRST, _SMALL_LAST = ("purchase", "sales"), ("code", "purchase", "sales")  # EKPreis, ItemID
_LONGEST_PHRASE, _LONGEST_WORD = 5, 40
_SHORTEST_STEM, _SHORTEST_PART, _SHORTEST_HEAD = 4, 3, 5


class Word(NamedTuple):
    """A word or a fixed phrase, with the concepts that it may stand for. An unknown has none."""

    text: str
    senses: frozenset[str] = frozenset()

    def has(self, *concepts: str) -> bool:
        """Whether it may stand for one of `concepts`."""
        return not self.senses.isdisjoint(concepts)

    @property
    def is_idle(self) -> bool:
        """Whether it is not known, or only as a word that says nothing about a column."""
        return self.senses <= _IDLE


@dataclass(frozen=True)
class Phrase:
    """The `words` of a text. Those in brackets that are not known are left out."""

    words: tuple[Word, ...]

    def has(self, *concepts: str) -> bool:
        """Whether a word stands for one of `concepts`."""
        return any(word.has(*concepts) for word in self.words)

    def has_only(self, *concepts: str) -> bool:
        """Whether there are words, and each stands for one of `concepts` or for nothing much."""
        return self.has(*concepts) and all(word.has(*concepts, "filler") for word in self.words)

    @property
    def unknown(self) -> list[str]:
        """The words that the vocabulary lacks."""
        return [word.text for word in self.words if not word.senses]


def says(text: str, *concepts: str) -> bool:
    """Whether a word of `text` stands for one of `concepts`."""
    assert CONCEPTS.issuperset(concepts), concepts
    return phrase(text).has(*concepts)


def is_word(text: str, *concepts: str) -> bool:
    """Whether all of `text`, but for anything in brackets, is one word for one of `concepts`."""
    assert CONCEPTS.issuperset(concepts), concepts
    first, *others = _entries().get(fold(_BRACKETS.sub("", text)), [Word("")])
    return not others and first.has(*concepts)


@lru_cache(maxsize=4096)
def fold(text: str) -> str:
    """`text` as lower-case words without accents or punctuation, for comparing names."""
    return " ".join(re.findall(r"[^\W_]+|%", _plain(text)))


def fold_words(name: str) -> str:
    """As `fold`, with the words of OrderDate set apart."""
    return fold(_CAPITAL.sub(" ", name))


@lru_cache(maxsize=4096)
def phrase(text: str) -> Phrase:
    """`text` as whole words: "CustomerID" is a customer and a code, and has no "custo" in it."""
    outside = _BRACKETS.sub("", text)
    aside = (word for word in _words(text[len(outside) :]) if word.senses)
    return Phrase(tuple(_in_context([*_words(outside), *aside])))


def _plain(text: str) -> str:
    if not text.isascii():
        letters = unicodedata.normalize("NFKD", text.replace("ı", "i"))
        text = unicodedata.normalize("NFC", re.sub("[\u0300-\u036f]", "", letters))
    return text.casefold()


@cache
def _entries() -> dict[str, list[Word]]:
    """What each word or phrase stands for. A phrase is also found without its spaces."""
    senses: dict[str, set[str]] = defaultdict(set)
    groups = {concept: {concept} for concept in _SOURCE["words"]}
    for group, members in _SOURCE["groups"].items():
        for concept in members.split():
            groups[concept].add(group)
    for concept, words in _SOURCE["words"].items():
        for key in map(_key, words.split()):
            senses[key] |= groups[concept]
    entries = {key: [Word(key, frozenset(each))] for key, each in senses.items()}
    for concepts, words in _SOURCE["shorthand"].items():
        for key in map(_key, words.split()):
            entries[key] = [Word(key, frozenset(groups[each])) for each in concepts.split()]
    return {key.replace(" ", ""): each for key, each in entries.items() if len(key) > 5} | entries


def _key(word: str) -> str:
    return " ".join(_TOKEN.findall(_plain(word)))


def _words(text: str) -> Iterator[Word]:
    """The longest known phrase comes first, so a cost centre is no cost."""
    entries = _entries()
    spaced = (each if _plain(each) in entries else _CAPITAL.sub(" ", each) for each in text.split())
    tokens = _TOKEN.findall(_plain(" ".join(spaced)))
    while tokens:
        lengths = range(min(len(tokens), _LONGEST_PHRASE), 0, -1)
        keys = (" ".join(token for token in tokens[:n] if token != "/") for n in lengths)
        for length, key in zip(lengths, keys, strict=True):
            if key in entries and "/" not in (tokens[0], tokens[length - 1]):
                yield from entries[key]
                break
        else:
            yield from _parts(tokens[0])
        tokens = tokens[length:]


@lru_cache(maxsize=4096)
def _parts(token: str) -> Sequence[Word]:
    """A word that is not listed: a number, a plural, a compound, or one that is not known."""
    if token.isdecimal() or token == "/":
        return [Word(token, frozenset(["filler"]))]
    if len(token) > _LONGEST_WORD:
        return [Word(token)]
    if known := _compound(token.rstrip("0123456789")):
        return known
    entries, is_unspaced = _entries(), _UNSPACED.search(token)
    # A compound's last part says what it is. Chinese and Japanese have words anywhere in a run.
    for length in range(len(token) - 1, 1 if is_unspaced else _SHORTEST_HEAD - 1, -1):
        for start in range(len(token) - length + 1) if is_unspaced else [len(token) - length]:
            if found := entries.get(token[start : start + length]):
                before, after = token[:start], token[start + length :]
                if is_unspaced or len(before) >= _SHORTEST_PART:
                    return [*(before and _parts(before)), *found, *(after and _parts(after))]
    return [Word(token)]


def _compound(token: str) -> list[Word]:
    """The known words that make up all of `token`, as Einkauf(s) and Preis do; or none."""
    entries = _entries()
    for length in range(len(token), 0, -1):
        head, rest = token[:length], token[length:]
        if not (words := entries.get(head)):
            continue
        is_small = length < _SHORTEST_PART and not _UNSPACED.search(head)
        if is_small and not (length > 1 and words[0].has(*(_SMALL_FIRST if rest else _SMALL_LAST))):
            continue
        for ending in ("", *_ENDINGS) if length >= _SHORTEST_STEM else ("",):
            if rest == ending:
                return words
            if rest.startswith(ending) and (more := _compound(rest[len(ending) :])):
                return words + more
    return []


def _in_context(words: list[Word]) -> Iterator[Word]:
    """The few words whose neighbours settle what they mean."""
    for at, word in enumerate(words):
        before = next((each for each in reversed(words[:at]) if not each.has("filler")), Word(""))
        after = words[at + 1] if at + 1 < len(words) else Word("")
        is_qualified = (before.has("net", "gross") and (at > 1 or word.has("tax"))) or (
            after.has("net", "gross") and at > 0
        )
        if word.text == "/" and after.has("measure", "unit", "pack", "when"):
            yield Word("/", frozenset(["per"]))
        elif word.has("tax", "discount", "returned") and is_qualified and len(words) > 2:
            continue  # A price excluding tax is a price.
        elif word.has("inward") and word.has("filler"):  # "Qty in", but "Qty in kg"
            yield Word(word.text, frozenset(["filler" if at and after.text else "inward"]))
        else:
            yield word


MONTH_NUMBERS = {
    name[:length]: number
    for number, names in enumerate(_SOURCE["calendar"]["months"], 1)
    for name in fold(names).split()
    for length in (3, 4, 5, len(name))
    if name[:length] != "jui"  # juin or juillet
}
WEEKDAY_NAMES = [
    [fold(day).split() for day in language.split()] for language in _SOURCE["calendar"]["weekdays"]
]
WEEKDAYS = {
    name[:length]
    for name in fold(" ".join(_SOURCE["calendar"]["weekdays"])).split()
    for length in (2, 3, 4, 5, len(name))
}
# Words that show whether a code page is the right one.
LIKELY_WORDS = [
    word.replace("+", " ")
    for concept in ("date", "year", "month", "week", "close", "price", "total", "quantity", "item")
    for word in _SOURCE["words"][concept].split()
    if len(word) > 1 and not word.isascii()
]
