"""What an order list says of freight, containers, volumes and weights."""

from forebuy.messages.base import note, warning


class Loads:
    """The volume and the weight of goods."""

    of_a_pack = note(
        'A figure under "{column}" is taken to be for a whole pack. If it is for one unit, put '
        '"unit" in the heading.'
    )
    unit_unknown = warning(
        'The unit of "{column}" is not known, so its figures are taken as {unit}. If they are not, '
        "convert them."
    )
    unread = warning(
        'No {measure} can be read from {count:counted cell} under "{column}", such as "{cell}". '
        "Give a number, or a number and a unit of {measure}."
    )
    unknown = warning(
        "It has no {measure}, so it counts for nothing in its supplier's containers or minimum. "
        "Give its pack's {measure} on the stock sheet."
    )
    too_large = warning("One pack is more than a container holds. Check the units of both.")
    bulky = warning(
        "A container takes only {count:counted pack} of it. Packs are added up as if they could be "
        "split between containers, so check that the order fits."
    )
    too_light = warning("The order from {supplier} is below its least of {least:number 9} kg.")
    too_small = warning("The order from {supplier} is below its least of {least:number 9} m³.")
    no_container = warning(
        'In {file}, "{column}" is charged once an order, as nothing says what a container holds. '
        'Add a column "Container volume" or "Container weight".'
    )


class Cycles:
    """How often a supplier with a freight gets an order."""

    planned = note(
        "Freight, containers or a minimum set how often {count:counted supplier} "
        "{count:plural get gets} an order. That choice is near-best, and the suppliers' table says "
        "when the next is likely."
    )
    replayed_together = note(
        "For {suppliers:listed 3}, the list chose when to order, met the minimum and filled any "
        "containers. The spreadsheet kept to the usual cycle, and did neither."
    )
    replayed = note(
        "A supplier's shipments are played only with all its lines, and {most} at most. So for "
        "{suppliers:listed 3}, both buyers kept to the usual cycle, with no minimum or container."
    )
