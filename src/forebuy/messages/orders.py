"""What an order list says of its exports, of what it assumed, and of the result."""

from forebuy.messages.base import note, warning

_FOR_ITEMS = "For {count:counted item}, "

_AGAIN = "it sold {usual:number 2} a week, and about {cover:,} would last until the next delivery."


class OrderExports:
    """How the exports were read and joined."""

    columns_read = note("In {file}, read {read}.")
    places_added_up = warning(
        "The sales name no shops, so each item's stock in all places was added up."
    )
    stray_open_orders = warning(
        "Open orders that match no line of the stock sheet, by item and shop, were left out: "
        "{items:listed 5}."
    )
    orders_shared_out = warning(
        "Open orders that name no shop were shared among the item's shops by their sales: "
        "{items:listed 5}."
    )
    sales_without_shop = warning(
        "Sales of {units:number} units name no shop. They count for a place that sells none of the "
        "item itself, or else for the shop that sells the most."
    )
    idle_place = warning(
        '"{shop}" sells nothing, but holds {units:number} units of {items:listed 5}. The shops\' '
        "orders do not count on them. Move those before you buy, or if it is a depot, name it in "
        'a column "Supplied from" on the shops\' rows.'
    )
    rounded_codes = warning(
        "A spreadsheet has rounded these codes, so they may stand for several items, and are not "
        "planned: {items:listed 5}. Export them again as text."
    )
    rounded_code = note(
        "A spreadsheet has rounded its code, which has lost digits. Export it as text."
    )
    no_successor = warning(
        '{item} is replaced by "{other}", which the stock sheet lacks. So neither is ordered.'
    )
    replaced_in_a_circle = warning(
        "{item} is replaced by an item that it replaces, so neither is ordered."
    )
    unit_guessed = warning(
        "{file} has these items in packs or other large units, and the stock sheet gives no unit: "
        "{items:listed 5}. Their stock was taken to be in the same."
    )
    counted_as_sold = note(
        "The stock of these items was converted to the unit of their sales: {items:listed 5}."
    )
    sold_in_bulk = warning(
        "{file} has these items in dozens, tonnes or other large units, and the sales give no "
        "unit: {items:listed 5}. Their sales were taken to be in the same."
    )
    counted_out = warning(
        "{file} has these items in packs or dozens, and the stock sheet gives no unit: "
        "{items:listed 5}. Their stock was taken to be single units."
    )
    old_purchases = warning("{file} is stale: its last purchase is from {day}.")
    exchanged = note("Sums in {currency} were converted at {rate:number 6}.")
    no_exchange_rate = warning(
        "The list is in {ours}, and there is no exchange rate for the currencies "
        "{currencies:listed}. Costs and terms in them are in no total or budget. Give the "
        "suppliers a currency and an exchange rate."
    )
    odd_purchases = warning(
        "Left out for a date far from the list's: {count:counted row} of {file}, such as {day} in "
        "row {row}."
    )
    stale_stock = warning("{file} is stale: its stock was counted on {day}. Export it again.")
    stale_orders = warning(
        "{file} looks stale: all of its orders were due by {last}. Export it again."
    )
    same_file = warning("{file} was given as {given}, and is the same table as the {other}.")
    cost_unread = warning(
        "No column of the stock sheet was read as the unit cost. If it is one of "
        "{columns:listed 5}, name it with {setting[stock.unit_cost_column]}."
    )
    stray_suppliers = warning("These suppliers have terms but no items: {suppliers:listed 5}.")
    unusable_purchases = warning("Its purchases were not used. {why}")
    one_line = warning("{line}: {message}")
    several_lines = warning("{line}: {message} Check these too: {others:listed 5}.")


class OrderSales:
    """The sales' dates, and the plans in their last rows."""

    dated_by_sales = warning(
        "The sales end on {last}, so this list is for {date} and not for today. Bring them up to "
        "date, or give the date."
    )
    after_date = warning("The sales run on to {last}. Those from {date} on were left out.")
    old = warning("The sales are stale: they end on {last}, {days:,} days before this list.")
    promotions = note("The forecasts allow for past promotions, from {columns:listed}.")
    own_forecaster = note(
        "Demand is your forecaster's. The orders use each period's mean and spread, and how long "
        "the errors last, but not the exact shape of its paths."
    )
    planned_rows = note("The last rows, with no quantity, were read as planned prices and offers.")
    planned_rows_unused = note("The last rows have no quantity, and were left out.")
    no_promotion = note(
        "No promotion is planned. To plan one, add rows for the coming weeks to the sales, with "
        "the price and the promotion but no quantity."
    )
    spread_out = note("The sales are by {period}, and were spread evenly over its days.")


class OrderAssumed:
    """What was filled in where the exports and the settings are silent."""

    settings = note("Planned for: {aims}.")
    unused_settings = warning(
        "An order list has one order for each item, and takes demand from the sales, so these "
        "settings were not used: {keys}."
    )
    ledger_lead_time = note(_FOR_ITEMS + "the lead time is the supplier's usual one in the ledger.")
    supplier_lead_time = note(_FOR_ITEMS + "the lead time is that of the supplier's other items.")
    default_lead_time = warning(
        _FOR_ITEMS + "no lead time is given, and {days:g} days were taken. Give the stock sheet a "
        "column for it, or set {key[spot.lead_time]}."
    )
    ledger_cost = note(_FOR_ITEMS + "the unit cost is the last one in the ledger.")
    sales_cost = note(_FOR_ITEMS + "the unit cost is the last one in the sales.")
    valued_cost = note(_FOR_ITEMS + "the unit cost is the stock's value over its units.")
    stock_counts_orders = warning(
        _FOR_ITEMS + "the stock already counts the open orders, so those were taken off it."
    )
    undated_orders = note(
        _FOR_ITEMS + "what is on order has no date. It is taken to arrive a full lead time from "
        "today, which is the latest that it should."
    )
    respelt_code = warning(
        _FOR_ITEMS + "the code in the sales differs in its capitals or leading zeros."
    )
    more_on_order = warning(
        _FOR_ITEMS + "the stock sheet has more on order than the open orders list. The rest is "
        "counted too."
    )


class OrderSilence:
    """An item that has stopped selling, with both readings. It used to sell `usual` a week."""

    sold_out = warning(
        "No sale for {span}, and none is in stock. It was taken to be sold out, with a demand of "
        "{usual:number 2} a week. If it is no longer wanted, order nothing."
    )
    out_of_season = warning(
        "No sale for {span}, as at this time of another year, so it was taken to be out of season. "
        "If the season is about to start, " + _AGAIN
    )
    no_demand = warning(
        "No sale for {span}, though it is in stock, so nothing is ordered. If that stock is not "
        "really there, " + _AGAIN
    )
    ended = warning(
        "No sale for {span}, and none is in stock, so nothing is ordered. If it was only sold out, "
        + _AGAIN
    )


class NewItem:
    """An item with a forecast or a like item on the stock sheet."""

    unknown_like = warning('Its like item, "{like}", is in neither the stock sheet nor the sales.')
    unsold_like = warning('Its like item, "{like}", has no sales{where} to go by.')
    like_in_a_circle = warning('Its like item, "{like}", leads in a circle of items with no sales.')
    like_unused = warning("{why} So that was not used.")
    like_not_forecast = warning("It was planned with no like item, as {why}.")
    own_sales_unused = warning("Its own sales were not used, as {why}.")
    guessed = warning("It has no sales to go by, so its demand is a guess. Check the quantity.")
    unsold = warning(
        "It is in stock, and its rows show no sale for {span}, so its demand was lowered from "
        "{guessed:number 2} a week. If it has only just come in, delete those rows: about "
        "{cover:,} would then last until the next delivery."
    )


class OrderSlip:
    """A figure that another export contradicts. `hint` is a question with a space before it."""

    cost = warning(
        "The unit cost is {stated:number}, against {seen:number} that was last paid.{hint}"
    )
    price = warning("The price is {stated:number}, against {seen:number} that it sold for.{hint}")
    last_cost = warning(
        "The last cost, {last:number}, is far from the {usual:number} before it. Is it in "
        "another unit?"
    )
    price_is_cost = warning(
        'The stock sheet\'s "{column}" was read as the unit cost, as the items sell for much more. '
        "If it is their new selling price, use {setting[price_column]:{column}}."
    )
    below_cost = warning("It sells at {price:number}, below its cost of {cost:number}.{hint}")
    far_above_cost = warning(
        "It sells at {price:number}, and costs only {cost:number}. Is the price in cents?"
    )


class OrderTotals:
    """What is wrong with the list as a whole."""

    no_cost = warning(
        "No unit cost is known for {count:counted order}, so the {leaves} {count:plural them it} "
        "out. Give the costs in the stock sheet, or name their column with "
        "{setting[stock.unit_cost_column]}."
    )
    many_lines = warning("For {count:counted item}: {message}")
    over_budget = warning("The quantities set by hand go over the budget by {over:,.2f}.")
    below_minimum = warning("The order from {supplier} is below its least of {least:,.2f}.")
    too_few_packs = warning(
        "The order from {supplier} is below its least of {least:number 9} pack{least:plural}."
    )
    too_few_units = warning(
        "The order from {supplier} is below its least of {least:number 9} unit{least:plural}."
    )


class OrderSize:
    """An order whose size is in doubt."""

    one_sale = warning("Nearly all its sales are one row of {units:number}. Is that a quantity?")


class OrderReplay:
    """How a replay of the list differs from the list itself."""

    lines_apart = note("Each line ordered on today's terms, with no budget.")
    not_played = note("Your list has these, and the replay does not: {what}.")
    by_day = note(
        "Both buyers kept to each line's order days, usual lead time, shelf life, packs, and "
        "minimum and maximum stock, day by day."
    )
    evenly = note("The sales are weekly totals, and were spread evenly over the days.")
    whole_periods = note(
        "The sales are by {period}, so both buyers ordered at most once a {period}. Lead times "
        "were rounded up to whole {period}s, and any shelf life down."
    )
    sampled = note(
        "These {count:,} lines stand for all {lines:,} that have sales. They were taken at even "
        "steps from the largest to the smallest by sales at cost, the larger ones more densely. "
        "Each counts for the lines around it, and the intervals allow for that choice."
    )
    from_archive = note("The columns, settings and terms that you did not give are the archive's.")
    own_buying = note(
        "Your own stock was worked back from today's, with the ledger's purchases and the sales. "
        "A purchase with no day of delivery came a lead time after its date. Sales that you missed "
        "are on no record, so your own fill rate is too high; and stock that was lost or written "
        "off makes your past stock seem lower than it was, and a missing purchase higher."
    )
    no_ledger = note("To see this beside what you really bought, give your purchase ledger.")
    bare_ledger = note(
        "The ledger has no dated quantities of these items, so it cannot show what you bought."
    )
    ledger_gaps = note(
        "What you really bought is not shown for {count:counted line}. That takes a ledger up to "
        "the end of the sales (yours is from {first} to {last}), an item that is held in one "
        "place, and purchases that fit its sales and its stock."
    )
    seldom_pooled = note(
        "To save time, what items borrow from each other was worked out every "
        "{every:counted {period}}."
    )
    left_out = warning("Lines that could not be replayed: {count:,}. For {line}: {why}")
    no_costs = warning("No line has a unit cost, so every unit counts as 1.")
    some_without_cost = warning(
        "These lines have no unit cost, and are not in the totals: {lines:listed 3}."
    )
