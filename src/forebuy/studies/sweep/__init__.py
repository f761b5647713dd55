"""How profit and today's decisions change with one or two of a scenario's numbers."""

from forebuy.studies.sweep.run import Sweep, sweep

__all__ = ["Sweep", "sweep"]
