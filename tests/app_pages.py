"""The app's pages under Streamlit's AppTest, which needs no server and no browser."""

import json
import re
from unittest import mock

import streamlit as st
from reports import facts_in, text_of
from streamlit.testing.v1 import AppTest

from forebuy.app import background
from forebuy.app.server import SCRIPT

# AppTest does not look again by itself, so its pages wait for their work.
background.PATIENCE = None

NOT_THE_FORMS = re.compile(
    r"`|\s--\w|\b(now|cost|demand|price|stock|spot|forward|end)\.(?!csv)[a-z]|\s[a-z]+_[a-z]+\b(?!\.)"
    r"|numerical|tolerance|\bkey\b"
)


def opened(page, address=(), **work):
    """The app at `page`, with the `draft` of one item or the `list`, or a visit's `address`."""
    app = AppTest.from_file(str(SCRIPT), default_timeout=120)
    app.query_params.update(address)
    for name, value in work.items():
        app.session_state[name] = value
    # The app has no components, and searching every package for them takes longer than a page.
    with mock.patch("streamlit.components.v2.manifest_scanner.scan_component_manifests", list):
        return turn_to(app, page)


def turn_to(app, page):
    app.session_state["page"] = page
    assert not app.run().exception, page
    return app


def markup_on(place):
    return " ".join(block.proto.body for block in place.get("html"))


def text_on(place):
    return text_of(markup_on(place).replace("<", " <"))


def facts_on(app):
    return facts_in(markup_on(app))


def labelled(widgets, label):
    return next(each for each in widgets if each.label == label)


def press(app, label):
    return labelled(app.button, label).click().run()


def upload(app, place, files):
    """Drop `files`, by name, on an uploader such as "cost", "scenario" or "sales"."""
    box = next(each for each in app.file_uploader if each.key.startswith(f"upload-{place}-"))
    parts = [(name, content, "text/plain") for name, content in files.items()]
    return box.set_value(parts if box.accept_multiple_files else parts[0]).run()


def taken_away(app, label):
    """The file that a click on a button of `downloads.offer` makes, or None."""
    app.session_state["parcel"] = none = ("none", "none", b"")
    parcel = press(app, label).session_state["parcel"]
    return None if parcel == none else parcel[-1]


def grid_on(app, name):
    """The rows in view of the grid with this `name`, each with its cells by column."""
    grid = next(each for each in app.get("bidi_component") if each.proto.id.endswith(name))
    data = json.loads(grid.proto.json)
    names = [column["name"] for column in data["columns"]]
    return [row | dict(zip(names, row["cells"], strict=True)) for row in data["rows"]]


def download(app, label, monkeypatch):
    """What the button with this `label` gives. AppTest itself keeps no download's content."""
    offers = {}
    with monkeypatch.context() as patch:
        patch.setattr(
            st, "download_button", lambda name, data, *_, **__: offers.update({name: data})
        )
        app.run()
    return offers[label]() if callable(offers[label]) else offers[label]
