"""What a single item's plan says about goods that perish."""

from forebuy.messages.base import note, warning


class PlanWaste:
    """Shelf life and waste."""

    target_wastes_more = warning(
        "To meet the target, the plan throws away {wasted:quantity {unit}} a {period} and sells "
        "only {sold:number}. Lower the target, or give a shortage cost instead."
    )
    will_expire = warning(
        "Of the stock in hand, about {amount:quantity {unit}} will expire unsold."
    )
    taken_as_fresh = note(
        "The stock in hand is taken to be fresh. If some is older, give {key[now.by_age]}."
    )
    no_shelf_life = warning(
        "With no {key[stock.shelf_life]} the goods are taken to keep, so {given} has no effect."
    )
