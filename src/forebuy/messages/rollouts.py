"""What a simulation and the two backtests say of their own figures."""

from forebuy.messages.base import note, warning


class MonteCarlo:
    few_paths = warning("With {paths} paths, the intervals and the worst cases are rough.")
    disagrees_with_solver = warning(
        "The simulated mean of {policy} ({simulated:money {currency} 6}) is further from the "
        "solver's {solved:money {currency} 6} than chance explains. Try more paths and a smaller "
        "tolerance before relying on either."
    )
    errors_last = warning(
        "The simulated mean of {policy} ({simulated:money {currency} 6}) is further from the "
        "solver's {solved:money {currency} 6} than chance explains. The simulation draws forecast "
        "errors that last ({key[demand.correlation]}), which the solver only approximates. It "
        "shows what following this plan gives if the forecast is never corrected."
    )
    long_run_average = note(
        "{periods} periods are simulated. The figures are averages over as many periods far "
        "ahead, when today has faded."
    )
    solver_values_rest = note(
        "{periods} periods are simulated. The solver's value stands in for the rest, which has "
        "{weight:percent 2} of the weight."
    )
    seed = note("The seed is {seed}.")


class CostReplay:
    cost_jump = warning("{jump} The backtest trades at the costs as they stand.")
    missing_costs = warning(
        "No cost is known for {count:,} of the periods, so the one before stands in."
    )
    no_interest = warning(
        "The scenario has no interest, so money tied up is free. Set {key[annual_interest]}."
    )
    stated_values = warning(
        "The scenario states the cost's {keys}, so every refit used that. If you chose it "
        "knowing this history, the backtest flatters the advice."
    )
    quotes_left_out = warning(
        "Today's quotes or expected costs were not known in the past, so the replay uses the "
        "history's own fit. It says nothing about buying on that path."
    )
    unsolved_fits = warning(
        "In {count:,} periods the fitted model could not be solved ({cause}), so the cost was "
        "taken to stay where it was."
    )
    unconverged = warning("{count:,} of the solves did not reach the tolerance.")
    dated_prices = warning(
        "The scenario's prices and demand are today's, but the cost ran from "
        "{lowest:money {currency}} to {highest:money {currency}}: {troubles}. The profits and the "
        "gain from pricing mean little then. Start later, or let prices follow the cost with "
        "{key[price.min_margin]}, {key[price.max_margin]} and {key[demand.pass_through]}."
    )
    no_margin = note("nothing sold above cost in {share:percent 0} of the periods")
    price_on_bound = note("the price sat on a bound in {share:percent 0} of the periods")

    simulated_demand = note(
        "The costs are the history's. Demand is simulated from the scenario's curve and noise, "
        "with the same luck for every policy."
    )
    demand_fitted_once = note(
        "That curve was fitted once, to all the sales, so every policy knows it from the "
        "start. The backtest tests the cost forecast, not the demand fit."
    )
    refits = note(
        "The cost model was fitted {count:,} times, each time to {span}. {models}, and "
        "{seasonal} had a season."
    )
    window = note("the last {periods:,} periods")
    whole_past = note("all earlier periods")
    all_random_walks = note("All were random walks")
    all_reverting = note("All were mean-reverting")
    some_reverting = note("{count:,} were mean-reverting and the others random walks")
    books = note(
        "Every policy starts with {opening} and pays interest on its stock and open orders. "
        "Stock left at the end counts at the last cost, and open orders at what was paid."
    )
    empty_store = note("an empty store")
    lead_time_demand = note("the mean demand of one lead time in stock or on order,")
    service_target = note(
        "With a service target no shortage is charged, so compare the fill rates too."
    )
    own_seasons = note("Each past date has the demand that the coming year has in its season.")
    lists_repeat = note("The scenario's values by period repeat every {periods} periods.")


class SalesReplay:
    sold_out = warning(
        "Your stock ran out in {count:counted {period}} of the replay. More was wanted then than "
        "was sold, so both fill rates are too high."
    )
    broken_promise = warning(
        "Replayed on real sales, the advice clearly fell short of the fill rate that it promised."
    )
    more_stock = warning(
        "Replayed on real sales, the advice clearly held more stock than a spreadsheet needs."
    )

    untested_prices = note(
        "This tests the orders, at the prices that you really charged. It cannot test a price that "
        "was never charged, as nobody knows what would have sold at it."
    )
    planned_from_past = note(
        "Each {period}'s order was planned from the earlier sales and costs alone, with the prices "
        "and promotions ahead taken as known."
    )
    spreadsheet_rule = note(
        "The spreadsheet rule orders up to the average of the last {window:counted {period}} and a "
        "normal safety stock, over the lead time and until its next order. It has the same terms, "
        "and knows no prices. For the same fill rate its safety factor was set with hindsight."
    )
    lead_time_unscored = note("The periods before the first order could arrive do not count.")
    lost_records = note(
        "There is no record of {count:counted {period}}. The recent average was taken off both "
        "buyers' stock there, and does not count."
    )
    seldom_reviewed = note(
        "To save time, the promise and what a target implies were worked out as seldom as every "
        "{every:counted {period}}. At a tolerance of {tolerance:g}, every plan is made in full."
    )
    market_prices = note(
        "Your prices follow the market, so only each period's own margin was taken as known."
    )
    bought_ahead = note(
        "The advice's stock includes what it bought ahead of a rise in the cost. The backtest "
        "of costs shows whether that paid."
    )
    no_cost_history = note("There is no cost history, so today's cost was used throughout.")
    quotes_left_out = note(
        "Today's quotes and expected costs were not known then, and were left out."
    )
    rule_has_one_channel = note(
        "The advice could also pre-order. The rule uses the quicker supplier alone."
    )
    endless_horizon = note(
        "An endless horizon takes no prices by period, so each plan looked a quarter ahead."
    )
