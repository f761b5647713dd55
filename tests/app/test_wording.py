"""Whatever one item's pages can say names fields, and never a key, a flag or a command."""

import ast
import importlib
import re
from string import Formatter

import pytest
from support import ROOT

from forebuy.app.draft import Draft
from forebuy.app.entries import Day, Number
from forebuy.app.questions import all_entries, in_the_forms_terms, wording
from forebuy.messages import Mention

SOURCE = ROOT / "src" / "forebuy"
PACKAGES = (
    *("app", "model", "scenario", "solver", "evaluate", "fit", "files", "studies", "messages"),
    *("present/charts", "store/bundle.py", "periods.py"),
)
# The order list's own code, and the studies that the app does not run.
NOT_RUN = re.compile(
    r"order_list/|views/orders/|grid\.py|server\.py|kernels/|files/(offers|buying|systems)"
    r"|studies/(paper|sweep|fitting|simulate/referee)"
    r"|fit/demand/(forecaster|panel)\.py|messages/(text|base)\.py"
)
# Only Python can pass such a value, or only a file that was written by hand, whose reader
# must be told its keys. A field's list has a complaint of its own, which the last test checks.
NOT_FROM_A_FIELD = {
    "files/toml.py": "*",
    "scenario/keys.py": "*",
    "model/base.py": "*",
    "model/problem.py": "set_dotted",
    "model/stock.py": "_open_orders _by_age",
    "model/supply.py": "_listed _sampled",
    "model/timing.py": "_opening",
    "model/consistency.py": "_check_timing",
    "scenario/demand.py": "_options",
    "fit/demand/options.py": "_controls",
    "fit/demand/history/rows.py": "*",
    "app/draft.py": "_check_outline",
    "solver/__init__.py": "solve",
    "studies/subject.py": "unpack",
    "studies/plan/result.py": "plan",
    "studies/backtest/run.py": "replay",
    "studies/real_sales/run.py": "*",
}
WITHOUT_A_FIELD = {
    *("contract.unit_cost", "max-quantity"),
    *("demand.correlation", "demand.noise", "demand.noise.dispersion"),
}
NOT_A_FIELD = re.compile(
    r"`|(?<![\w-])--\w|\b(now|cost|demand|price|stock|spot|forward|end|contract)\.(?!csv)[a-z]"
    r"|\b(?!shift_jis)[a-z]+_[a-z_]+\b|\bkeys?\b|\[[a-z]+\]|[a-z] = |forebuy[ .]|\[[\d{t\"]"
    r"|\b(sd|min|max|dispersion)\b|add the table"
)
MENTION = re.compile(r"(setting|key|table|flag|command)\[(.+)\]")


def modules():
    for package in PACKAGES:
        for file in sorted((SOURCE / package).rglob("*.py")) or [SOURCE / package]:
            if not NOT_RUN.search(name := file.relative_to(SOURCE).as_posix()):
                yield name, ast.parse(file.read_text(encoding="utf-8"))


def nodes_in(name, node):
    """All below `node` but docstrings, patterns and the functions that no field reaches."""
    exempt = NOT_FROM_A_FIELD.get(name, "").split()
    for child in ast.iter_child_nodes(node):
        is_docstring = isinstance(child, ast.Expr) and isinstance(child.value, ast.Constant)
        is_pattern = isinstance(child, ast.Call) and dotted(child.func).startswith("re.")
        if not (is_docstring or is_pattern or {"*", getattr(child, "name", "")} & set(exempt)):
            yield child
            yield from nodes_in(name, child)


def dotted(node):
    is_plain = isinstance(node, ast.Attribute) and isinstance(node.value, ast.Name)
    return f"{node.value.id}.{node.attr}" if is_plain else ""


def is_text(node):
    return isinstance(node, ast.Constant) and isinstance(node.value, str)


@pytest.fixture(scope="module")
def said():
    """Each sentence or mention in the code that the pages run, with its place."""
    trees = dict(modules())
    nodes = [(name, node) for name, tree in trees.items() for node in nodes_in(name, tree)]
    used = {dotted(node) for _, node in nodes}
    found = []
    for name, node in nodes:
        call = getattr(getattr(node, "func", None), "id", "")
        kind = {"setting": ["setting"], "key_named": ["key"], "Mention": []}.get(call)
        if name.startswith("messages/"):
            found += [(name, part) for part in parts_of_templates(name, node, used)]
        elif kind is not None and node.args and all(map(is_text, node.args)):
            found.append((name, Mention(*kind, *(each.value for each in node.args))))
        elif is_text(node) and re.search(r"\S+ \S+ \S|^ [a-z]|[a-z] $|^[A-Z]\w+ ", node.value):
            found.append((name, node.value))
    return found


def parts_of_templates(name, topic, used):
    for line in topic.body if isinstance(topic, ast.ClassDef) else ():
        if isinstance(line, ast.Assign) and f"{topic.name}.{line.targets[0].id}" in used:
            module = importlib.import_module(f"forebuy.{name[:-3].replace('/', '.')}")
            template = getattr(getattr(module, topic.name), line.targets[0].id)
            for words, field, value, _ in Formatter().parse(template.wording):
                yield words
                if mention := MENTION.fullmatch(field or ""):
                    yield Mention(*mention.groups(), value or None)


@pytest.mark.slow
def test_no_sentence_has_a_key_in_its_own_words(said):
    sentences = [(name, t) for name, t in said if isinstance(t, str) and "(?P<" not in t]
    assert len(sentences) > 1500
    found = [each for each in sentences if NOT_A_FIELD.search(each[1])]
    assert found == []


@pytest.mark.slow
def test_every_mention_becomes_a_field_or_a_page(said):
    words = wording(Draft.blank())
    mentions = {(name, each) for name, each in said if isinstance(each, Mention)}
    assert len(mentions) > 100
    # The reader of quotes has its settings renamed on their way out.
    mentions = {
        (name, each._replace(name=re.sub("^(gap|scale)$", r"cost.quotes_\1", each.name)))
        for name, each in mentions
    }
    worded = {(name, each.name): words(each) or str(each) for name, each in mentions}
    assert {key: text for key, text in worded.items() if NOT_A_FIELD.search(text)} == {}
    lacking = {key for (_, key), text in worded.items() if "saved scenario" in text}
    assert lacking == WITHOUT_A_FIELD


@pytest.mark.slow
def test_no_slip_in_any_field_gets_a_message_in_a_files_terms():
    messages = set()

    def opened():
        draft = Draft.of_example("retailer")
        draft.change({"forward.enabled": True, "stock.capacity": 1e6, "stock.shelf_life": 40})
        return draft

    for entry in all_entries(opened()).values():
        slips = ["", "x", "-1", "0", "250", "1e9", "1 in 0", "3; y", "Mon", "5 on 2027-13-01"]
        slips = [] if isinstance(entry, Day) else getattr(entry, "options", slips)
        for slip in slips:
            (entry.take if isinstance(entry, Number) else entry.write)(draft := opened(), slip)
            if error := draft.error():
                messages.add(wording(draft).error(in_the_forms_terms(error, draft)))
    assert len(messages) > 100
    assert {each for each in messages if NOT_A_FIELD.search(each) or "a share" in each} == set()
