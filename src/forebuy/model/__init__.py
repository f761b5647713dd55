"""The problem and its parts: frozen, validated, and free of I/O."""

from forebuy.model.base import Array, in_period
from forebuy.model.costs import (
    ChainCost,
    ConstantCost,
    ContinuousCost,
    Cost,
    MeanRevertingCost,
    RandomWalkCost,
)
from forebuy.model.demand import (
    Demand,
    ExponentialDemand,
    FixedDemand,
    IsoelasticDemand,
    LinearDemand,
    LogitDemand,
)
from forebuy.model.noise import Noise
from forebuy.model.price import Price
from forebuy.model.problem import PERIODS_PER_YEAR, Period, Problem, set_dotted
from forebuy.model.stock import End, Now, Stock
from forebuy.model.supply import Channel, Contract, Forward, Spot

__all__ = [
    "PERIODS_PER_YEAR",
    "Array",
    "ChainCost",
    "Channel",
    "ConstantCost",
    "ContinuousCost",
    "Contract",
    "Cost",
    "Demand",
    "End",
    "ExponentialDemand",
    "FixedDemand",
    "Forward",
    "IsoelasticDemand",
    "LinearDemand",
    "LogitDemand",
    "MeanRevertingCost",
    "Noise",
    "Now",
    "Period",
    "Price",
    "Problem",
    "RandomWalkCost",
    "Spot",
    "Stock",
    "in_period",
    "set_dotted",
]
