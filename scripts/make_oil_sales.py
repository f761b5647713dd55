"""Write the oil example's invented sales: five years drawn from its own demand curve.

Run from the repository root: python scripts/make_oil_sales.py
"""

import tomllib
from pathlib import Path

import numpy as np
import pandas as pd

from forebuy.model import LinearDemand

FOLDER = Path(__file__).resolve().parent.parent / "src" / "forebuy" / "examples" / "oil"
WEEKS = 260
SEED = 1


def invented_sales() -> str:
    """The file's text. The distributor follows the spot cost and tries out different margins."""
    scenario = tomllib.loads((FOLDER / "scenario.toml").read_text())
    demand, margins = LinearDemand(**scenario["demand"]), scenario["price"]
    costs = pd.read_csv(FOLDER / "costs.csv", index_col=0).iloc[-WEEKS:, 0]
    rng = np.random.default_rng(SEED)
    margin = rng.uniform(margins["min_margin"], margins["max_margin"], WEEKS // 2).repeat(2)
    price = (costs + margin).round(2)
    mean = demand.mean_at(price, costs)
    barrels = rng.normal(mean, demand.sd_at(mean)).round().astype(int)
    table = pd.DataFrame({"price": price, "barrels": barrels})
    title = "Invented sales of an invented oil distributor\n\n"
    return title + table.to_csv(float_format="%.2f", lineterminator="\n")


if __name__ == "__main__":
    (FOLDER / "sales.csv").write_text(invented_sales(), newline="\n")
