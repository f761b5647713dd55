"""What a scenario says of the histories that it names."""

from forebuy.messages.base import note, warning


class ScenarioHistory:
    """Which series were read, and what became of the scenario's own values."""

    costs = note('The costs are "{column}" in {file}.')
    costs_on_sheet = note('The costs are "{column}" in {file}, sheet "{sheet}".')
    prices = note('The prices are "{column}" in {file}.')
    price_range_unused = warning(
        "The sales history gave no demand curve, so the {table[price]} range is set aside and the "
        "price is held where it last was."
    )
