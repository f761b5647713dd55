"""Figures that are probably in another unit. `times` is like "40 times" or "1/40 of"."""

from forebuy.messages.base import warning

_PREORDER = "A pre-order costs {percent:number 3}% of the spot cost. "


class UnitSlip:
    """`slip` is what would explain the gap, such as "cents against whole money"."""

    cost = warning(
        "Today's cost of {cost:money {currency}} is {times} {against} of {level:money {currency}}. "
        "Is it {slip}? Give {setting[now.cost]} in the same money and unit as the other costs and "
        "the prices."
    )
    price_above_cost = warning(
        "The selling price of {price:money {currency}} is {times} the cost of "
        "{cost:money {currency}}. Are the prices in cents, or for a whole pack? Give them in the "
        "cost's money and unit."
    )
    price_below_cost = warning(
        "The plan sells below cost: the price of {price:money {currency}} does not cover the cost "
        "of {cost:money {currency}}. Is the cost {slip}? Give prices and costs in the same money "
        "and unit."
    )
    last_price = warning(
        "The price until now is {times} the nearest allowed price. Is it {slip}? Check "
        "{setting[now.price]}."
    )
    ratio_is_discount = warning(
        _PREORDER + "Is that the discount? Give {setting[forward.cost_ratio]} as what is paid: for "
        "{percent_off:number 3}% off, that is {percent_paid:number}% ({share_paid:number} of the "
        "cost)."
    )
    ratio_is_no_share = warning(
        _PREORDER + "Is {setting[forward.cost_ratio]} a percentage or a price, and not a share?"
    )
    premium = warning(_PREORDER + "Is {setting[forward.premium]} in cents, or for a whole order?")
    contract_price = warning(
        "The contract's price is {times} the spot cost. Is it {slip}? Check "
        "{setting[contract.unit_cost]}."
    )
    holding_cost = warning(
        "Storing a unit for a {period} costs more than buying it. Is {setting[stock.holding_cost]} "
        "in cents, a percentage, or for the whole store?"
    )
    quantities_as_costs = warning(
        'The costs were read from "{column}", which looks like quantities and not like money. '
        "Name the cost of one unit with {setting[cost.column]}, or give a file that also has the "
        "amounts paid."
    )
