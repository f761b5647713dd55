"""What the app adds to a plan."""

from forebuy.messages.base import warning


class AppPlan:
    trial = warning(
        "This is a trial, not advice to act on. These figures are an example's, not yours: "
        "{fields}."
    )
    rough = warning("This case is hard to work out exactly, so take the figures as rough.")
