"""The names that the package exports are the ones that the docs promise."""

import re

from support import ROOT

import forebuy


def test_the_docs_list_exactly_the_public_names():
    page = (ROOT / "docs" / "python.md").read_text(encoding="utf-8")
    listing = page.split("## Every public name")[1]
    assert sorted(re.findall(r"`(\w+)`", listing)) == sorted(forebuy.__all__)


def test_every_public_name_is_a_documented_function_or_class():
    for name in forebuy.__all__:
        assert getattr(forebuy, name).__name__ == name
        assert getattr(forebuy, name).__doc__
