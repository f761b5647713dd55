"""What a list is made from: the week's exports, their columns, and the settings."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import streamlit as st

from forebuy.app.display import complain, say, show_summary
from forebuy.app.entries import Select
from forebuy.app.order_list import questions
from forebuy.app.order_list.draft import NEEDED, ListDraft
from forebuy.app.order_list.questions import EXPORTS
from forebuy.app.widgets import ask, ask_to_settle, go_to, in_rows, open_page, uploader
from forebuy.errors import InputError
from forebuy.files.schemas.choices import is_key
from forebuy.files.systems import read_system
from forebuy.files.tables import Upload
from forebuy.messages import Mention, Text, joined
from forebuy.messages.exports import Matching
from forebuy.messages.memory import Archive
from forebuy.orders.listing import words
from forebuy.orders.listing.offers import cost_changes
from forebuy.orders.listing.tables import accounts
from forebuy.store.order_list import is_saved_choices
from forebuy.summary import Summary

_HOLDS = {
    "sales": "Dates, item codes and quantities. A year or two is best.",
    "stock": "A row for each item, with its stock. Supplier, lead time, cost and pack size help.",
    "archive": "Optional. Brings back your columns, settings and terms, and what you ordered.",
    "purchases": "Gives the costs, suppliers and lead times that the stock sheet lacks.",
    "open_orders": "What is ordered and has not come, with the date due.",
    "suppliers": "Each supplier's minimum order and freight.",
    "calendar": "From, until, and an event such as closed, or a factor on demand.",
    "kits": "A row for each part of each kit, with the quantity. Only parts are bought.",
    "offers": "Suppliers' price lists, rises and deals, as they send them. Give several.",
    "system": "A TOML file that says how to read your own system's exports.",
}
_TITLES = {**EXPORTS, "archive": "Last week's archive", "system": "Your system's file"}
_MOST_CHANGES = 50
_SUMS = "If a figure is spread over columns, type their sum in its menu: Shelf + Yard - Spoilt."


def show_exports(draft: ListDraft) -> None:
    say("What to order this week, from whom and for how much. Give spreadsheets or CSV files.")
    first, others = list(_HOLDS)[:3], list(_HOLDS)[3:]
    _ask_for_files(draft, first)
    with st.container():
        is_ready = _show_next_step(draft)
    say("More, if you have it", tag="h2")
    _ask_for_files(draft, others)
    if is_ready:
        exports = draft.exports()
        changed = words.cost_changes_table(cost_changes(exports), _MOST_CHANGES)
        accounted = words.accounts_table(accounts(exports.taken))
        show_summary(Summary("", tables=[each for each in (changed, accounted) if each.rows]))


def _ask_for_files(draft: ListDraft, kinds: list[str]) -> None:
    for kind in in_rows(kinds):
        uploader(kind, _TITLES[kind], partial(_take, draft, kind), many=kind == "offers")
        if kind in draft.files:
            for each in draft.offers if kind == "offers" else [kind]:
                _show_file(draft.names[each], each, partial(draft.drop_file, each))
        elif kind == "archive" and draft.archive:
            made = draft.archive.saved.made
            name = draft.archive.name + (f": the list of {made.date}" if made else "")
            _show_file(name, kind, draft.drop_archive)
        else:
            say(_HOLDS[kind], "note")


def _show_file(name: str, kind: str, drop: Callable[[], None]) -> None:
    with st.container(horizontal=True, vertical_alignment="center"):
        say(name, "file")
        st.button("Take out", key=f"drop-{kind}", on_click=drop, type="tertiary")


def _show_next_step(draft: ListDraft) -> bool:
    """What was read, or what is still to ask. It is true once the list can be made."""
    if not draft.files and not draft.archive:
        st.button("Try an example", on_click=_open_example)
        return False
    if not is_read(draft):
        return False
    exports = draft.exports()
    read = [f"{len(exports.lines):,} items were read, for the orders of {exports.date}."]
    read += [note for note in exports.notes if Archive.differs.made(note)]
    for taken in exports.taken.values():
        read += [f"{taken.file}: {note}" for note in taken.notes if Matching.read_as.made(note)]
    show_summary(Summary("", paragraphs=read, warnings=exports.warnings))
    with st.container(horizontal=True):
        go_to("Columns", "Next: check the columns", primary=not draft.archive)
        go_to("Orders", "Make the list", primary=bool(draft.archive))
    return True


def open_archive(draft: ListDraft, name: str, content: bytes) -> None:
    """Take up the choices in an archive."""
    draft.take_up(Upload(name, content))
    open_page("Exports")


def _take(draft: ListDraft, kind: str, files: dict[str, bytes]) -> None:
    if kind == "offers":
        for name, content in files.items():
            draft.add_offers(name, content)
        return
    name, content = files.popitem()
    if kind == "archive" or is_saved_choices(content):
        open_archive(draft, name, content)
        return
    if kind == "system":
        read_system(Upload(name, content))  # A file of another kind is refused where it was given.
    draft.use_file(kind, name, content)


def _open_example() -> None:
    st.session_state.update(list=ListDraft.of_example(), page="Orders")


def show_columns(draft: ListDraft) -> None:
    if is_ready := is_read(draft):
        say(_SUMS, "note")
    for kind in dict.fromkeys([*EXPORTS, *draft.offers]):
        if kind in draft.files:
            with st.container(key=f"columns-{kind}"):
                say(f"{questions.title_of(kind)}: {draft.names[kind]}", tag="h2")
                _menus(draft, kind, is_ready)
    if is_ready:
        with st.container(horizontal=True):
            go_to("Orders", "Make the list", primary=True)
            go_to("Settings", "Check the settings first")


def _menus(draft: ListDraft, kind: str, is_ready: bool) -> None:
    """An export's menus. Those that are not in use are folded away."""
    taken, menus = draft.exports().taken[kind] if is_ready else None, questions.choices(draft, kind)
    used = {"sheet", *(f"{role}_column" for role in (taken.columns if taken else ()))}
    shown = [m for m in menus if m.key.rpartition(".")[2] in used or draft.get(m.key)]
    for menu in in_rows(shown):
        ask(menu, draft, open_ended=questions.takes_sum(menu.key))
    for entry in in_rows(questions.left_unsaid(kind) if kind in draft.offers else []):
        ask(entry, draft)
    with st.expander("Other columns, and formats"):
        for menu in in_rows([menu for menu in menus if menu not in shown]):
            ask(menu, draft, open_ended=questions.takes_sum(menu.key))
    if taken:
        show_summary(Summary("", warnings=taken.warnings, notes=taken.notes))


def show_settings(draft: ListDraft) -> None:
    say("A target or a lead time on the stock sheet goes before the one here.", "note")
    error, entries = draft.error(), questions.settings(draft)
    at_fault = error.key if error and not error.file else None
    for entry in in_rows(entries):
        ask(entry, draft, entry.key == at_fault)
    if others := questions.without_a_field(draft):
        named = (Mention("key", key, str(draft.get(key))) for key in others)
        say(Text("The archive also has ", joined(named, ", "), "."), "note")
        st.button("Do without those", on_click=draft.change, args=(dict.fromkeys(others),))
    if at_fault in [entry.key for entry in entries]:
        say("There is no list until the marked entry is put right.", "warning")
    elif is_read(draft):
        say(draft.exports().settings.note)
        with st.container(horizontal=True):
            go_to("Orders", "Make the list", primary=True)


def is_read(draft: ListDraft) -> bool:
    """Whether the exports can be read as they are. If not, this asks for what is missing."""
    if not draft.is_complete:
        lacking = [EXPORTS[kind].lower() for kind in NEEDED if kind not in draft.files]
        say(f"The list still needs your {' and your '.join(lacking)}.")
        go_to("Exports", "Upload your exports")
        return False
    with st.spinner("Reading your exports."):
        error = draft.error()
    if error:
        _ask_about(draft, error)
        return False
    return True


def _ask_about(draft: ListDraft, error: InputError) -> None:
    for entry in questions.settings(draft):
        if entry.key == error.key and not error.file:
            ask(entry, draft, at_fault=True)
            return
    asked = set[str]()
    for question in error.questions:
        complain(question.worded(questions.ListWording(draft, is_key(question.setting))))
        # Two sheets of a workbook may ask the same, and one answer settles both.
        if is_key(question.setting) and question.setting not in asked:
            asked.add(question.setting)
            _offer_answers(draft, question)
    if any(map(questions.takes_sum, asked)):
        say(_SUMS, "note")
    page = "Columns" if error.file else "Settings"
    go_to(page, f"Put it right under {page}")


def _offer_answers(draft: ListDraft, question: InputError) -> None:
    """The menu has the name that the question calls it by."""
    kind, key = question.setting.partition(".")[0], f"read.{question.setting}"
    if kind in draft.files:
        menus = {each.key: each for each in questions.choices(draft, kind)}
        menu = replace(
            menus.get(key, Select(key, "")), label=questions.full_label(question.setting)
        )
        ask_to_settle(menu, draft, question, open_ended=questions.takes_sum(key))
