"""What an order list says of the archive of an earlier one."""

from forebuy.messages.base import note, warning


class Archive:
    """The choices that an archive brings back."""

    taken = note("From the archive: {what}. To do without one, name it in {setting[forget]}.")
    differs = note("This week's choices were kept where the archive has others: {what}.")
    budget = warning(
        "The budget of {budget:number 12} is the archive's. Give this week's, or "
        "{setting[forget]:budget} for none."
    )
    other_period = warning(
        "The archive's {keys} counted in {period}s, and so {count:plural were was} left out."
    )
    by_period = warning(
        "The archive's {keys} {count:plural give gives} a figure for each period from the day of "
        "the list, and now {count:plural count counts} from today. If they moved, give new ones."
    )
    unkept = warning(
        "Last time the settings had {tables}, with data files that an archive cannot hold. This "
        "list has none: give them again."
    )
    forgotten_export = warning("Last time you also gave your {exports}. This list has none.")
    outdated = warning(
        "The archive's offers were not used for {count:counted item} whose cost has changed since, "
        "on the stock sheet or in a newer file: {items:listed 8}. If one still holds, give its "
        "file again."
    )
    spent_offers = note(
        "No offer in {files:listed 5} holds any more, so the next archive has none."
    )


class LastWeek:
    """The list that an archive holds."""

    reopened = note(
        "The archive holds this same list of {date}, so its orders are not taken to have been sent."
    )
    unchanged = warning(
        "The stock and the sales are those of the archive's list of {date}, so this is taken to be "
        "that list again. If you have sent it, send nothing twice: give new exports."
    )
    later = warning(
        "The archive holds the list of {date}, which is after this one's day. Neither its orders "
        "nor its quantities were used. Check the date."
    )
    old = warning(
        "The archive holds the list of {date}, {days} days ago. It knows of no list made since."
    )
    hand_restored = note("{count:counted line} kept the quantity that you set by hand.")
    hand_ordered = warning(
        "Your own quantities for {items:listed 8} were not kept, as that much more is on order now."
    )
    hand_dropped = note(
        "On {date} you set {items:listed 8} by hand. Those quantities were for that list alone."
    )
    gone = warning(
        "The stock sheet no longer has {items:listed 8}, which the list of {date} still awaited."
    )
    forecasts = note(
        "The list of {date} expected {expected:number 3} units to sell in {days:counted day}, and "
        "{sold:number} did. Line by line it was out by {error:percent 0} of the sales, and the "
        "mean of the 8 weeks before it by {plain:percent 0}: {verdict}."
    )
    no_sales = note("No sales since {date} are on record, to check that list's forecasts by.")


class Missing:
    """Orders of earlier lists that the exports do not show."""

    counted = warning(
        "Earlier orders of {count:counted item} are missing from the open orders, and the stock "
        "does not show them either: {items:listed 8}. They are counted as on order, so that "
        "nothing is ordered twice.{saves} If they were not sent, name the item or the supplier in "
        "{setting[forget]}, or give {setting[forget]:orders} for all."
    )
    saves = note(" Without them, the items would need about {value:number 3} more at cost.")
    not_counted = warning(
        "Earlier orders of {count:counted item} are neither in the stock nor in the open orders, "
        "and are not counted, as they are past their day or your records have less: "
        "{items:listed 8}. If one is still coming, add it to the open orders."
    )
    ours = note("{units:number 9} of the list of {ordered}, due on {due}")
    listed = note("{units:number 9} that were open orders last time, due on {due}")
    line_counted = warning(
        "Not in the open orders, but counted as on order: {orders}. So it needs {needs:number 9}; "
        "without them, {otherwise:number 9}. If they were not sent, give {setting[forget]:{item}}."
    )
    line_not_counted = warning(
        "Neither in the stock nor in the open orders, and not counted: {orders}. So it needs "
        "{needs:number 9}; if they do come, about {otherwise:number 9}."
    )
