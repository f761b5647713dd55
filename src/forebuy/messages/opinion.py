"""What an order list says where a plain rule disagrees with it."""

from forebuy.messages.base import warning


class SecondOpinion:
    """Both figures are the stock that is to last until the next delivery."""

    differs = warning(
        "The list orders up to {ours:number 3}, on a forecast of {forecast:number 3} a week. A "
        "plain rule would order up to {plain:number 3}, on recent sales of {sold:number 3} a week. "
        "Check which is nearer the truth."
    )
