"""Seeded Monte Carlo of policies, on the problem's true cost process and noise."""

from forebuy.studies.simulate.result import Outcome, Simulation
from forebuy.studies.simulate.run import simulate

__all__ = ["Outcome", "Simulation", "simulate"]
