"""What the report's tests share: reading a page, and a small scenario with awkward names."""

import html
import json
import re

import numpy as np
import pandas as pd

NAME = "</script><script>alert(1)</script> [red]x **x**"
UNIT = "<b>t</b> %{x} &lt;"
CURRENCY = "<i>$$"
COLUMN = "<script>alert(2)</script>"
FILE = "<!--[red]x **x**.csv"

_SCENARIO = f"""\
name = '{NAME}'
unit = '{UNIT}'
currency = '{CURRENCY}'
period = "month"
horizon = 3
annual_interest = 0.06
now = {{ inventory = 20 }}
cost = {{ history = '{FILE}', column = '{COLUMN}' }}
price = {{ min_margin = 2, max_margin = 7 }}
stock = {{ holding_cost = 0.2, shortage_cost = 3 }}
forward = {{ cost_ratio = 0.97 }}
contract = {{ quantity = 10, unit_cost = 3.5 }}

[demand]
curve = "linear"
intercept = 140
slope = 15
pass_through = 1
noise = {{ distribution = "normal", sd = 12 }}
"""


def write_awkward_scenario(folder):
    """A scenario with 48 invented monthly costs, in which every name looks like markup."""
    moves = np.random.default_rng(3).normal(0, 0.04, 48)
    dates = pd.date_range("2015-01-01", periods=len(moves), freq="MS")
    costs = pd.DataFrame({"date": dates, COLUMN: (4 * np.exp(moves.cumsum())).round(2)})
    costs.to_csv(folder / FILE, index=False)
    (folder / "scenario.toml").write_text(_SCENARIO, encoding="utf-8")
    return folder / "scenario.toml"


def markup_of(page):
    """The page without its scripts and styles."""
    return re.sub(r"<(script|style)\b.*?</\1>", "", page, flags=re.DOTALL)


def text_of(page):
    """The words on the page."""
    return html.unescape(re.sub(r"<[^>]*>", "", markup_of(page)))


def facts_in(markup):
    """The headline figures, by their labels."""
    pairs = re.findall(r'<dt>(.*?)</dt><dd class="value">(.*?)</dd>', markup)
    return {text_of(label): text_of(value) for label, value in pairs}


def figures_of(page):
    """The page's charts, as Plotly's dicts."""
    found = re.findall(r'<script type="application/json">(.*?)</script>', page)
    return [json.loads(figure) for figure in found]


def figure_in(cell):
    """The number in a cell like 1,234.5."""
    return float(cell.split()[0].replace(",", ""))
