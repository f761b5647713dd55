"""What a plan warns of, and its small print."""

from forebuy.messages.base import note, warning


class PlanInput:
    """Figures that may not be what the user meant."""

    assumed_cost = warning(
        "The cost of {cost:money {currency}} is assumed: {command[fit]} had no costs, and guessed "
        "it. The price and the profit mean nothing until you put your own in {key[cost.level]}."
    )
    assumed_figures = warning(
        "Still assumed, and not your own figures: {figures}. Replace each one in the scenario, or "
        "take ASSUMED off its line if it is right."
    )
    percentages = warning("{readings}")
    percentage = note("{key} means {share:percent 0}; for {share:g}%, give {meant:g}.")
    negative_demand = warning(
        "The noise makes demand negative {chance:percent 0} of the time, which counts as returned "
        "goods. Make {key[demand.noise.distribution]} gamma or lognormal, which is never negative."
    )
    saved_policy = note(
        "Answered from a saved policy. Its fits and their warnings date from when it was saved, "
        "and it has no comparison with having no view on the cost."
    )


class PlanCost:
    """Today's cost and its forecast."""

    far_from_history = warning(
        "The cost of {cost:money {currency}} is far from the history's last value of "
        "{last:money {currency}}. The fitted {fitted} is in the history's units, so the advice is "
        "wrong if the history is an index or in another unit or currency."
    )
    outside_chain = warning(
        "The cost of {cost:money {currency}} lies outside the chain's levels "
        "({lowest:money {currency}} to {highest:money {currency}}), so the plan is certain that it "
        "will be back among them next period. Add levels that cover it."
    )
    rests_on_forecast = warning(
        "Much of this advice rests on the cost forecast: it orders {amount:quantity {unit}} {side} "
        "(worth {worth:money {currency}}) than it would with no view on the cost. Check the "
        "forecast first; {check}."
    )
    check_by_backtest = note("with a cost history, {command[backtest]} shows how it has done")
    check_path = note("see that its prices are today's, and that they hold for your own purchases")


class PlanPrice:
    """The price that was chosen."""

    below_cost = warning(
        "The plan sells below cost: it charges {price:money {currency}}, and a unit costs "
        "{cost:money {currency}} today. That can be right to clear stock or to sit out a dear "
        "spell. If not, check that the stock, the prices and the costs are for the same unit."
    )
    sells_nothing = warning(
        "At this price nothing is expected to sell. Check the demand curve and the price range "
        "against today's cost."
    )
    on_bound = warning(
        "The price sits on its {side} bound of {bound:money {currency}}, so the bound sets it. "
        "The demand curve may favour a {further} one: check both."
    )


class PlanShortage:
    """Running short."""

    cheap_lost_sale = warning(
        "Losing a sale is cheaper than buying for it, so demand beyond the stock goes unmet. If "
        "that is not so, raise {key[stock.shortage_cost]}."
    )
    cheap_backlog = warning(
        "Backlog is cheaper than buying: keeping a customer waiting costs only "
        "{penalty:money {currency}} a unit, so the plan {effect}. If that is not so, raise "
        "{key[stock.shortage_cost]}."
    )
    cheap_final_backlog = warning(
        "At the end of the horizon backlog is cheaper than buying, so the profit counts sales "
        "that are never delivered. Use {key[end.backlog_ratio]:1} to pay for them."
    )
    before_delivery = warning(
        "The chance of running out before a new order can arrive is {rounded}, and nothing ordered "
        "today can mend that. Hurry an open order or find a quicker source, and see that "
        "{setting[now.on_order]} is complete."
    )
    target_out_of_reach = warning(
        "The {target} of {wanted_percent:number}% is out of reach. The best that can be had is "
        "{achieved:percent {decimals}}, and the plan gives that whatever it costs. Lower the "
        "target, or ease the limits on orders and on the store."
    )


class PlanSupply:
    """Lead times and open orders."""

    overdue = warning(
        "Overdue, and taken to arrive next {period}: {orders}. If that has come, count it as "
        "stock. If it will be later, correct its date."
    )
    short_horizon = warning(
        "The horizon of {horizon:counted {period}} is too short for a lead time of "
        "{lead_time:counted {period}}: {effect}. Give a horizon of {enough} or more."
    )
    orders_held_down = note("the end of the plan holds today's orders down")
    none_placed = note("such an order would arrive after the plan ends, and none is placed")
    due_after_horizon = warning(
        "Of the open orders, {amount:quantity {unit}} is due after the horizon and is left out."
    )
    lots_on_one_channel = warning(
        "A {bound} comes in lots of {lot:quantity {unit}}, but a {free} may be any amount, so the "
        "plan can use it to get round the lots. If it comes in lots too, give {key}."
    )
    old_open_orders = note(
        "Only the orders that were open in period 0 are counted. Give those that are open now "
        "with {setting[on_order]}."
    )


class PlanStore:
    """Deliveries and the size of the store."""

    overflow = warning(
        "The chance that an order of today does not fit the store of {capacity:quantity {unit}} "
        "when it comes is {rounded}, and it is then about {excess:quantity {unit}} too much. "
        "{remedy}"
    )
    set_risk = note("To order less, set {key[stock.overflow_risk]}, the chance that you accept.")
    lower_risk = note("To order less, lower {key[stock.overflow_risk]}.")
    open_order_overflow = warning(
        "The chance that an open order does not fit the store of {capacity:quantity {unit}} when "
        "it comes is {rounded}. Put it off, or see that {setting[now.on_order]} is right."
    )
    overfull = warning(
        "The stock of {stock:quantity {unit}} is more than the store holds "
        "({capacity:quantity {unit}}). Check that {setting[now.inventory]} and "
        "{key[stock.capacity]} are right, and in the same unit."
    )
    no_capacity = warning(
        "{key[stock.overflow_risk]} limits nothing without {key[stock.capacity]}. Give the size "
        "of the store."
    )


class AppPlan:
    """What the app adds to a plan."""

    trial = warning(
        "This is a trial, not advice to act on. These figures are an example's, not yours: "
        "{fields}."
    )
    rough = warning("This case is hard to work out exactly, so take the figures as rough.")
