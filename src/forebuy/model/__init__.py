"""The problem and its parts: frozen, validated, and free of I/O."""

from forebuy.model.base import Array, in_period
from forebuy.model.capacity import room_on_arrival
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
from forebuy.model.ordering import OrderRule
from forebuy.model.price import Price
from forebuy.model.problem import Problem, leaves, set_dotted
from forebuy.model.stock import End, Now, Stock
from forebuy.model.supply import CHANNELS, Channel, ChannelName, Contract, Forward, Spot
from forebuy.model.timing import PERIODS_PER_YEAR, Period

__all__ = [
    "CHANNELS",
    "PERIODS_PER_YEAR",
    "Array",
    "ChainCost",
    "Channel",
    "ChannelName",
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
    "OrderRule",
    "Period",
    "Price",
    "Problem",
    "RandomWalkCost",
    "Spot",
    "Stock",
    "in_period",
    "leaves",
    "room_on_arrival",
    "set_dotted",
]
