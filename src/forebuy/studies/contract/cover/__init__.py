"""Cover against the cost's moves: how much to fix for a safe budget, and what that costs."""

from forebuy.studies.contract.cover.menu import Cover, cover_menu
from forebuy.studies.contract.cover.search import CautiousSearch

__all__ = ["CautiousSearch", "Cover", "cover_menu"]
