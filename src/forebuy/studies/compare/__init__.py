"""What a free price and a second channel are worth."""

from forebuy.studies.compare.result import Comparison, Gain, Strategy
from forebuy.studies.compare.run import compare

__all__ = ["Comparison", "Gain", "Strategy", "compare"]
