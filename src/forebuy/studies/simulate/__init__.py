"""Seeded Monte Carlo of policies, on the problem's true cost process and noise."""

from forebuy.studies.simulate.result import Simulation
from forebuy.studies.simulate.run import simulate

__all__ = ["Simulation", "simulate"]
