"""The draft changes only what the user changes, and never passes an example off as theirs."""

from functools import partial

import pytest
from support import REFERENCE

from forebuy.app.draft import Draft
from forebuy.app.questions import all_entries, entry_at_fault, wording
from forebuy.errors import InputError
from forebuy.messages import Mention, Text
from forebuy.model import leaves
from forebuy.scenario import load
from forebuy.store.examples import example_folder

EXAMPLES = ("oil", "manufacturer", "retailer")
RETAILER = example_folder("retailer") / "scenario.toml"
RESIN = (example_folder("manufacturer") / "costs.csv").read_bytes()
OIL, SALES = ((example_folder("oil") / name).read_bytes() for name in ("costs.csv", "sales.csv"))


def enter(draft, key, value):
    all_entries(draft)[key].write(draft, value)


def reloaded(draft):
    return Draft.of_uploads({"scenario.zip": draft.bundle().archive()})


@pytest.mark.parametrize("name", EXAMPLES)
def test_an_example_is_the_command_lines_and_the_form_has_all_its_figures(name):
    draft = Draft.of_example(name)
    assert reloaded(draft).scenario().problem == load(example_folder(name) / "scenario.toml")
    assert draft.invented == []
    draft.has_own_data = True
    assert set(draft.invented) - set(all_entries(draft)) <= {"cost.history"}
    unmarked = set(leaves(draft.bundle().tables)) - set(draft.invented)
    assert unmarked <= {"format", "cost.model", "demand.noise.distribution"}


def test_one_typed_figure_makes_the_rest_a_trial_that_is_shown_at_once():
    draft = Draft.of_example("roaster")
    enter(draft, "now.inventory", 5000.0)
    assert {"horizon", "period", "unit", "now.date", "cost.quotes"} < set(draft.invented)
    assert "trial" in draft.scenario().problem.name
    assert not draft.waits_for_own_figures
    draft.confirm()
    assert [draft.get(key) for key in ("name", "now.date", "cost.quotes")] == [None] * 3


@pytest.mark.parametrize("name", ["oil", "roaster"])
def test_an_examples_figure_that_is_out_of_sight_is_out_of_the_scenario(name):
    draft = Draft.of_example(name)
    draft.use_file("cost", "mine.csv", OIL)
    enter(draft, "demand.curve", "fixed")
    enter(draft, "demand.mean", 6500.0)
    enter(draft, "forward.enabled", "no")
    assert draft.error() is None
    for entry in all_entries(draft).values():
        if entry.is_among(draft.invented, draft):
            entry.keep(draft)
    hidden = {"demand.pass_through", "forward.cost_ratio", "now.price", "price.change_cost"}
    assert (draft.invented, hidden & set(leaves(reloaded(draft).tables))) == ([], set())
    draft.confirm()
    enter(draft, "demand.curve", "linear")
    assert hidden & set(draft.invented)


def test_units_sold_at_the_examples_price_are_not_yet_the_users_line():
    draft = Draft.of_example("oil")
    enter(draft, "demand.intercept", 700.0)
    usual = all_entries(draft)["demand.usual_price"]
    assert usual.is_among(draft.invented, draft)
    usual.keep(draft)
    assert {"demand.intercept", "demand.slope"} & set(draft.invented) == {"demand.slope"}


def test_a_store_gets_a_limit_on_overflow_unless_the_user_has_one():
    draft = Draft.of_example("retailer")
    assert "stock.overflow_risk" not in all_entries(draft)
    enter(draft, "stock.capacity", 900.0)
    assert reloaded(draft).scenario().problem.stock.overflow_risk == 0.05
    all_entries(draft)["stock.overflow_risk"].take(draft, "1")
    assert reloaded(draft).scenario().problem.stock.overflow_risk == 0.01


@pytest.mark.parametrize("content", [b"{", b"[]", b'{"format": 1, "options": 3}', b'{"format": 2}'])
def test_entries_that_cannot_be_read_are_refused_by_name(content):
    files = {"s.toml": RETAILER.read_bytes(), "app-entries.json": content}
    with pytest.raises(InputError, match=r"^app-entries\.json: "):
        Draft.of_uploads(files)


@pytest.mark.parametrize("path", sorted(REFERENCE.glob("*.toml")), ids=lambda path: path.stem)
def test_one_entry_changes_one_value(path):
    draft = Draft.of_uploads({path.name: path.read_bytes()})
    enter(draft, "end.salvage_ratio", 7.0)
    expected = load(path).with_values({"end.salvage_ratio": 0.07})
    assert reloaded(draft).scenario().problem == expected


@pytest.mark.slow
def test_own_costs_make_a_trial_until_the_figures_are_the_users(cli, tmp_path):
    draft = Draft.of_example("oil")
    draft.use_file("cost", "mine.csv", OIL)
    enter(draft, "stock.holding_cost", 0.2)
    assert {"demand.intercept", "price.min_margin", "now.inventory"} < set(draft.invented)
    assert not {"stock.holding_cost", "cost.history"} & set(draft.invented)
    assert (draft.get("name"), draft.get("unit"), draft.get("currency")) == (None, None, None)
    assert any("trial" in text and "Units lost" in text for text in draft.plan().warnings)
    assert (reloaded(draft).invented, reloaded(draft).tables) == (draft.invented, draft.tables)
    (tmp_path / "s.zip").write_bytes(draft.bundle().archive())
    assert "trial on invented figures" in cli("plan", tmp_path / "s.zip").out
    draft.confirm()
    assert "trial" not in str(draft.plan()) + str(reloaded(draft).plan())


def test_own_sales_replace_the_examples_curve_and_margins_but_not_its_costs():
    draft = Draft.of_example("oil")
    draft.use_file("demand", "costs.csv", SALES)
    assert (draft.get("demand"), draft.get("price")) == ({"history": "costs-2.csv"}, None)
    assert draft.files == {"costs.csv": OIL, "costs-2.csv": SALES}
    assert "cost.history" in draft.invented


def test_a_new_cost_file_drops_what_described_the_old_one():
    draft = Draft.of_example("retailer")
    draft.use_file("cost", "a.csv", OIL)
    assert draft.plan().situation.cost == 46.92
    draft.change({"cost.column": "wti", "period": "month"})
    draft.use_file("cost", "a.csv", RESIN)
    assert draft.scenario().problem.cost_now == float(RESIN.split(b",")[-1])


def test_choices_outlive_a_new_file_that_they_still_fit():
    def costs(last):
        rows = [f"2026-{month:02}-01,{month},{last + month % 2}" for month in range(1, 13)]
        return "\n".join(["date,tin,zinc", *rows]).encode()

    draft = Draft.of_example("manufacturer")
    draft.use_file("cost", "november.csv", costs(40))
    draft.change({"cost.column": "zinc"})
    draft.use_file("cost", "december.csv", costs(44))
    assert draft.scenario().problem.cost_now == 44


@pytest.mark.parametrize(
    ("typed", "value"),
    [
        *[(text, 0.9) for text in ("0,90", "0.90", ",9", "0,900", " +0,9 ")],
        *[(text, 1234.5) for text in ("1234,5", "1,234.5", "1.234,5", "1 234,5", "1'234.5")],
        *[("1,234,567", 1234567), ("1.234.567", 1234567), ("12,50", 12.5), ("1e-05", 1e-5)],
        *[("10,000", 10000), ("1.234", 1.234)],
        *[(text, None) for text in ("1,234", "2.500", "1,23,4", "1,2.5", "9 0", "nan", "5%", "-")],
    ],
)
def test_a_number_is_read_as_it_was_meant_or_refused(typed, value):
    draft = Draft.of_example("retailer")
    entry = all_entries(draft)["spot.fixed_cost"]
    entry.take(draft, typed)
    if value is None:
        with pytest.raises(InputError) as refusal:
            draft.scenario()
        assert typed in entry.complaint(draft, refusal.value).cause
    else:
        assert draft.scenario().problem.spot.fixed_cost == value


def test_a_percentage_is_refused_as_a_percentage():
    draft = Draft.of_example("retailer")
    enter(draft, "shortages", "fill")
    entry = all_entries(draft)["stock.fill_rate"]
    entry.take(draft, "100 %")
    assert str(entry.complaint(draft, draft.error())).startswith("100% is not possible")


@pytest.mark.parametrize(
    ("mention", "worded"),
    [
        (Mention("key", "stock.shortage_cost"), "“Harm of being a unit short in a week”"),
        (
            Mention("key", "stock.shortage", '"lost"'),
            "“When you run out, customers” set to “Go elsewhere”",
        ),
        (Mention("key", "max_order"), "“Largest spot order”"),
        (Mention("setting", "cost.decimal", ","), "“Decimal mark” set to “Comma: 1.234,5”"),
        (Mention("table", "forward"), "pre-order"),
        (Mention("flag", "unit-cost"), "the price that you were offered"),
        (Mention("command", "backtest"), "the page Backtest"),
    ],
)
def test_a_mention_is_a_field_or_a_page(mention, worded):
    assert Text("See ", mention).worded(wording(Draft.of_example("retailer"))) == f"See {worded}"


def test_users_own_names_are_left_alone_however_much_they_look_like_keys():
    error = InputError("now.cost, `sheet` and --unit-cost are columns", file="price.min")
    assert wording(Draft.of_example("retailer")).error(error) == str(error)


@pytest.mark.parametrize(
    ("value", "remedy"), [(None, "Fill it in."), ("many", "Type one like 1234.5 or 0,90.")]
)
def test_a_remedy_for_a_file_gives_way_to_one_for_a_form(value, remedy):
    draft = Draft.of_example("retailer")
    draft.change({"demand.scale": value})
    assert wording(draft).error(draft.error()).endswith(remedy)


@pytest.mark.parametrize("name", ["oil", "manufacturer", "roaster"])
@pytest.mark.parametrize("kind", ["cost", "demand", "quotes"])
def test_an_examples_date_is_not_carried_over_to_the_users_files(name, kind):
    stated, typed = Draft.of_example(name), Draft.of_example(name)
    typed.change({"now.date": "2030-01-07"})
    for draft in (stated, typed):
        use = draft.use_quotes if kind == "quotes" else partial(draft.use_file, kind)
        use("mine.csv", OIL)
    assert (stated.get("now.date"), typed.get("now.date")) == (None, "2030-01-07")


def test_playing_with_the_sliders_leaves_no_figure_that_passes_for_the_users():
    draft = Draft.of_example("oil")
    draft.try_out("now.cost", 60.0)
    draft.try_out("now.inventory", 9000.0)
    draft.use_file("cost", "<b>mine?.csv", OIL)
    assert draft.get("now.cost") is None
    assert "now.inventory" in reloaded(draft).invented


@pytest.mark.parametrize("table", ["cost", "demand"])
def test_taking_back_a_wrong_file_brings_back_the_entries(table):
    draft = Draft.of_example("retailer")
    enter(draft, "demand.scale", 3000.0)
    before = draft.scenario().problem.with_values({"now.date": None})
    before = before.replace(name="", unit="", currency="")
    draft.use_file(table, "letter.pdf", b"%PDF-1.7")
    assert "letter.pdf: is a PDF" in str(draft.error())
    draft.drop_file(table)
    assert {"cost.volatility", "now.cost", "price.min"} < set(draft.invented)
    assert "demand.scale" not in draft.invented
    assert draft.scenario().problem.replace(name="") == before


def test_a_demand_line_turns_about_the_usual_price():
    draft = Draft.of_example("oil")
    enter(draft, "demand.slope", 500.0)
    assert draft.scenario().problem.demand.mean_at([58, 59], 50).tolist() == [10_000, 9_500]
    assert "demand.intercept" in draft.borrowed
    enter(draft, "demand.intercept", None)
    assert entry_at_fault(draft, draft.error().key) == "demand.intercept"
    enter(draft, "demand.usual_price", 3.0)
    enter(draft, "demand.intercept", 700.0)
    assert draft.scenario().problem.demand.mean_at([53, 54], 50).tolist() == [700, 200]


@pytest.mark.parametrize(
    "key", ["price", "demand.curve", "cost.model", "stock.shortage", "shortages"]
)
@pytest.mark.parametrize("name", ["oil", "retailer"])
def test_trying_every_option_of_a_choice_loses_nothing(name, key):
    draft = Draft.of_example(name)
    before, choice = draft.tables, all_entries(draft)[key]
    first = choice.read(draft)
    for option in [*choice.options, first]:
        enter(draft, key, option)
        assert all_entries(draft)[key].read(draft) == option
    assert draft.tables == before


@pytest.mark.parametrize(
    ("key", "value"),
    [("horizon", "2.5"), ("price.min", 99.0), ("demand.noise.sd", -1.0), ("now.inventory", -5.0)],
)
def test_a_bad_entry_is_kept_and_blamed(key, value):
    draft = Draft.of_example("retailer")
    enter(draft, key, value)
    assert entry_at_fault(draft, draft.error().key) == key
    assert all_entries(draft)[key].read(draft) == value


@pytest.mark.parametrize(
    ("key", "typed", "stored"),
    [
        ("spot.lead_time", "2 weeks", "2 weeks"),
        ("spot.payment_delay", "30 days", "30 days"),
        ("now.on_order", "50 in 1; 7.5 in 3", [50, 0, 7.5]),
        ("now.on_order", "50 on 2027-01-18", [{"date": "2027-01-18", "quantity": 50}]),
        ("spot.price_breaks", "7% from 100", [{"quantity": 100, "discount": 0.07}]),
        ("spot.open", "yes; no", [True, False]),
    ],
)
def test_a_list_is_typed_in_words_and_reads_back_the_same(key, typed, stored):
    draft = Draft.of_example("retailer")
    enter(draft, key, typed)
    again = reloaded(draft)
    assert again.scenario().problem.replace(name="") == load(RETAILER).with_values(
        {key: stored, "name": ""}
    )
    assert all_entries(again)[key].read(again) == typed


@pytest.mark.parametrize(
    ("key", "typed", "words"),
    [
        ("now.on_order", "1,500 in 2", "like 500 in 3"),
        ("now.on_order", "1.500 in 2", "no mark between thousands"),
        ("now.on_order", "12.000 on 2027-01-18", "no mark between thousands"),
        ("spot.price_breaks", "5% from 1.000", "no mark between thousands"),
        ("now.on_order", "500 on 18.1.27", "not a usable date"),
        ("spot.price_breaks", "5 from 100", "like 5% from 100"),
        ("spot.price_breaks", "8% from 200; 5% from 100", "out of order"),
        ("spot.open", "Mon", "Weekdays need daily periods"),
    ],
)
def test_a_list_that_cannot_be_read_is_kept_and_explained(key, typed, words):
    draft = Draft.of_example("retailer")
    enter(draft, key, typed)
    assert entry_at_fault(draft, draft.error().key) == key
    assert all_entries(draft)[key].read(draft) == typed
    complaint = all_entries(draft)[key].complaint(draft, draft.error())
    assert words in wording(draft).error(complaint, is_beside_field=True)


def test_a_shelf_life_brings_its_entries_and_the_scenario_gets_them():
    draft = Draft.of_example("retailer")
    assert "now.by_age" not in all_entries(draft)
    enter(draft, "stock.shelf_life", "3 weeks")
    enter(draft, "now.inventory", None)
    enter(draft, "now.by_age", "40 for 1; 25 for 3")
    enter(draft, "spot.lead_time_samples", "1; 10 days")
    problem = reloaded(draft).scenario().problem
    assert (problem.shelf_life, problem.now.by_age, problem.now.inventory) == (3, (40, 0, 25), 65)
    assert problem.spot.lead_time_samples == (1, "10 days")
    assert all_entries(draft)["spot.lead_time_samples"].read(draft) == "1; 10 days"


def test_a_target_takes_the_place_of_the_shortage_cost():
    draft = Draft.of_example("retailer")
    enter(draft, "shortages", "fill")
    enter(draft, "stock.fill_rate", 97.0)
    assert reloaded(draft).scenario().problem.stock.target == ("fill_rate", 0.97)


@pytest.mark.parametrize("text", ["price = 3", "horizn = 3", "format = 9", "demand.noise = 2"])
def test_a_scenario_that_the_form_could_not_mend_is_refused(text):
    with pytest.raises(InputError, match=r"^mine\.toml: "):
        Draft.of_uploads({"mine.toml": text.encode()})
