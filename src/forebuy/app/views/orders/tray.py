"""The bar at the foot of a page, with the total and the files to take away."""

from collections.abc import Callable
from typing import Any

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from forebuy.app import downloads
from forebuy.app.display import say
from forebuy.app.views.orders.desk import Desk, name_of
from forebuy.messages.figures import listed


def tray() -> DeltaGenerator:
    """The container of the bar."""
    return st.container(key="tray", horizontal=True, vertical_alignment="center")


def show_total(desk: Desk) -> None:
    """The sum to spend, or else why there are no files."""
    if desk.refusals:
        names = listed(list(map(name_of, desk.refusals)), 3)
        say(f"No files until the quantity of {names} is put right.", "error")
    else:
        say(f"To spend: {desk.money(desk.orders.total_value + desk.orders.freight)}", "total")


def offer(desk: Desk, label: str, name: str, make: Callable[[], bytes | str], **look: Any) -> None:
    """A file of the list as it is on the screen."""
    downloads.offer(label, name, make, disabled=bool(desk.refusals), **look)


def offer_archive(desk: Desk) -> None:
    """What next week's list starts from."""
    draft = desk.draft
    offer(desk, "Save for next week", "order-list.zip", lambda: draft.addressed().to_bytes(".zip"))
