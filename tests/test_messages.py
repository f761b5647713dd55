"""Messages are data, and every front end can word them."""

import ast
import datetime
import importlib
import json
import pickle
import pkgutil
import re
from string import Formatter

import numpy as np
import pytest
from support import ROOT

import forebuy.messages
from forebuy.cli.flags import as_flag
from forebuy.messages import Message, Text, json_keys, setting, under
from forebuy.messages.base import Template, note, warning


class SomeFile:
    gaps = warning("{count:counted row} lack {share:percent 0}. Use {setting[sheet]:{name}}.")
    day = note("Read up to {day}.")
    about = warning("In the sales: {message}")


def gaps():
    return SomeFile.gaps(count=np.int64(1200), share=0.25, name="Data")


def test_a_message_is_its_words_and_its_facts():
    assert gaps() == '1,200 rows lack 25%. Use `sheet = "Data"`.'
    day = SomeFile.day(day=datetime.date(2026, 1, 2))
    keys = json.loads(json.dumps(json_keys(warnings=[gaps()], notes=[day])))
    assert (keys["warnings"], keys["notes"]) == ([gaps()], ["Read up to 2026-01-02."])
    assert [(row["code"], row["severity"], row["facts"]) for row in keys["messages"]] == [
        ("some_file.gaps", "warning", {"count": 1200, "share": 0.25, "name": "Data"}),
        ("some_file.day", "note", {"day": "2026-01-02"}),
    ]


def test_each_front_end_words_a_setting_its_own_way_also_inside_another_message():
    outer = SomeFile.about(message=gaps())
    assert outer.worded(as_flag).endswith("Use --sheet Data.")
    assert outer.worded(under("demand")).endswith('Use `demand.sheet = "Data"`.')
    assert SomeFile.about.made(outer.worded(as_flag))


def test_users_text_is_never_taken_for_a_setting():
    text = Text('The item "`sheet`" needs ', setting("sheet"), ".")
    assert text.worded(as_flag) == 'The item "`sheet`" needs --sheet.'


def test_a_message_survives_a_worker_and_a_file():
    stored = json.loads(json.dumps(gaps().to_stored()))
    for again in (pickle.loads(pickle.dumps(gaps())), Message.from_stored(stored)):
        assert again.to_dict() == gaps().to_dict()
        assert again.worded(as_flag) == gaps().worded(as_flag)


def templates():
    for module in pkgutil.walk_packages(forebuy.messages.__path__, "forebuy.messages."):
        for topic in vars(importlib.import_module(module.name)).values():
            if isinstance(topic, type) and topic.__module__ == module.name:
                for name, each in vars(topic).items():
                    if isinstance(each, Template):
                        yield (topic.__name__, name), each


def facts_of(wording):
    for _, field, spec, _ in Formatter().parse(wording):
        if field and not re.fullmatch(r"\w+\[.+\]", field):
            yield field
        if spec:
            yield from facts_of(spec)


@pytest.mark.slow
def test_every_template_is_used_and_every_call_gives_its_facts():
    known = dict(templates())
    assert len(known) == len(list(templates())), "two topics share a name"
    unused, lacking = set(known), []

    def key(node):
        return getattr(getattr(node, "value", None), "id", None), getattr(node, "attr", None)

    for file in (ROOT / "src").rglob("*.py"):
        for node in ast.walk(ast.parse(file.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Attribute):
                unused.discard(key(node))
            elif isinstance(node, ast.Call) and key(node.func) in known:
                given = {each.arg for each in node.keywords}
                if None not in given and set(facts_of(known[key(node.func)].wording)) - given:
                    lacking.append(f"{file.name}:{node.lineno}")
    assert (unused, lacking) == (set(), [])


@pytest.mark.slow
@pytest.mark.parametrize(
    "words",
    [
        "plan oil/scenario.toml --tolerance 0.01",
        "inspect newest-first.csv",
        "fit --costs oil/costs.csv --sales oil/sales.csv",
        "compare old.toml --tolerance 0.05",
        "simulate old.toml --paths 20 --tolerance 0.05",
        "sweep old.toml --vary now.inventory=0,1 --tolerance 0.05",
        "contract old.toml --quantity 1 --unit-cost 40 --tolerance 0.05",
        "backtest old.toml --start -4 --tolerance 0.05",
    ],
)
def test_every_warning_in_json_has_a_code(words, cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    cli("init", "oil")
    (tmp_path / "newest-first.csv").write_text(
        "date,cost\n2026-03-01,3\n2026-02-01,2\n2026-01-01,1"
    )
    tables = 'cost = {history = "oil/costs.csv"}\ndemand = {curve = "fixed", mean = 9}\n'
    (tmp_path / "old.toml").write_text(f"horizon = 2\n{tables}stock = {{shortage_cost = 90}}")
    found = cli(*words.split(), "--json").json
    assert found["messages"]
    assert all(row["code"] for row in found["messages"])
    assert set(found["warnings"]) <= {row["text"] for row in found["messages"]}
