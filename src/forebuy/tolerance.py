"""The error that a solve may have: a share of the profit, or of a period's turnover if larger."""

from forebuy.errors import InputError

DEFAULT_TOLERANCE = 1e-4


def check_tolerance(tolerance: float) -> None:
    """Refuse a tolerance that is not a share."""
    if not isinstance(tolerance, int | float) or not 0 < tolerance < 1:
        remedy = "Give a share between 0 and 1, like 1e-4."
        raise InputError(f"{tolerance!r} is not a usable tolerance", remedy, "tolerance")
