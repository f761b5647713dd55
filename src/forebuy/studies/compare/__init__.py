"""What a free price and a second channel are worth."""

from forebuy.studies.compare.result import Comparison
from forebuy.studies.compare.run import compare

__all__ = ["Comparison", "compare"]
