"""TRANSITIONAL: `Shelf` is `evaluate.state.State`."""

from forebuy.evaluate.state import State

Shelf = State
