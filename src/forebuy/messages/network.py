"""What an order list says of kits and depots."""

from forebuy.messages.base import note, warning


class KitFile:
    """Reading the list of kits."""

    no_rows = note("{file} has no rows, so no item is a kit.")
    one_of_each = warning("{file} has no quantities, so a kit takes one of each of its parts.")
    no_part = warning("These rows of {file} name no part, and are left out: {rows:listed 5}.")
    not_valid = warning(
        "These rows of {file} do not hold today, and are left out: {rows:listed 5}."
    )
    indented = warning(
        'By "{column}" in {file}, a deeper row is a part of the row above it. Its quantity is '
        "taken to be for one of that part, and not for the whole kit."
    )
    not_sent = warning(
        "Its {units:number} made-up kits are not counted, as the shops make up their own."
    )
    strays = warning(
        "These kits in {file} are neither in the sales nor on the stock sheet, so nothing is "
        "bought for them: {kits:listed 5}."
    )
    added_up = warning(
        "In {file}, these kits have a part in several rows, which are added up: {kits:listed 5}. "
        "If those are versions of one kit, keep only the current one."
    )
    unlisted_parts = warning(
        "These parts of kits are not on the stock sheet, and are not ordered: {items:listed 5}."
    )
    unlisted_part = note("It is a part of {kits:listed 3}, but the stock sheet does not list it.")
    no_place = warning(
        "Its part {part} has no row at {shop}, and no depot there to come from, so nothing is "
        "bought for it. Add the row."
    )
    replayed = note(
        "Kits were made up as they were sold, so their sales count as those of their parts."
    )


class Depots:
    """The stock sheet's column of where a shop is supplied from."""

    unknown = warning(
        "No place on the stock sheet is {names:listed 3}, so the lines that are supplied from "
        "there are planned as bought directly. If it is your depot, add its stock."
    )
    places_added_up = warning(
        "The sales do not tell the shops apart, so the depot and its shops are planned as one "
        "store, and there are no transfers."
    )
    no_row = warning(
        "The stock sheet has no row for it at {depot}, which is taken to hold none. Add the row, "
        "with its supplier and lead time."
    )
    no_trip = note(
        "With no lead time for the trip from the depot, a transfer comes the same day: "
        "{count:counted line}."
    )
    long_trip = warning(
        "For {count:counted line}, such as {line}, the trip from the depot takes as long as the "
        "supplier's lead time. A shop's lead time should be only the trip."
    )
    left_out = warning(
        "Its order leaves out the demand and the stock of {lines:listed 3}, whose figures cannot "
        "be used. Put those right first."
    )
    not_forecast = warning(
        "Its order leaves out the demand of {lines:listed 3}, which cannot be forecast."
    )
    of_member = warning("{line}: {message}")
    idle = note(
        '"{shop}" holds {units:number} units of it and sells nothing, so it may be a depot. The '
        "shops' orders do not count on them."
    )
    short = note(
        "{depot} can send {sent:number 9} of the {wanted:number 9} that it should get. "
        "That leaves about {more:number 2} more short."
    )
    make_up = note("{short} Make up {count:number 9} more kits there: their parts are planned for.")
    replayed = note(
        "Depots sent their transfers on each order day. The spreadsheet's depot ordered for its "
        "shops' sales against all their stock, and shared a shortage in proportion."
    )
