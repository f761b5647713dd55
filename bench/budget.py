"""A long order list under a budget, from five CSV files to the workbook, on one core.

The exports are invented, with 25 lines to a supplier, of whom three in four have a minimum or a
freight. The budget is about a third of what the lines want. Each list is made in a fresh process,
after a short one that loads the compiled code.
"""

import json
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import forebuy
from bench.measure import ROOT, Measurement
from tests.invented_exports import TODAY, distributor, write

TITLE = "A budget on a long list"
FEW, MANY = 1000, 20_000
_BUDGET_A_LINE = 100


def run():
    few, many = _in_a_process(FEW), _in_a_process(MANY)
    yield Measurement(f"{MANY:,} lines", many["seconds"], "s")
    yield Measurement(f"{MANY:,} lines / {FEW:,}", many["seconds"] / few["seconds"], at_most=22)
    yield Measurement("peak memory", many["megabytes"], "MB", at_most=2000)
    yield Measurement("lines that failed", many["failed"], "", at_most=0)
    yield Measurement("share of the budget spent", 100 * many["spent"], "%", at_most=100)
    yield Measurement("the bound on what is lost / the budget", 100 * many["lost"], "%")
    yield Measurement("that bound / what the cuts cost", 100 * many["of_cuts"], "%")
    again = many["again"] / many["seconds"]
    yield Measurement(
        "doubling one quantity, within the budget / making the list", again, at_most=0.05
    )


def _in_a_process(count):
    with tempfile.TemporaryDirectory() as folder:
        write(distributor(count), Path(folder))
        command = [sys.executable, "-m", "bench.budget", folder, str(count)]
        return json.loads(subprocess.check_output(command, cwd=ROOT))


def _measured(folder, count):
    forebuy.plan_orders(**distributor(20), date=TODAY, budget=500, workers=1).to_bytes(".xlsx")
    files, budget = {file.stem: file for file in folder.glob("*.csv")}, _BUDGET_A_LINE * count
    start = time.process_time()
    orders = forebuy.plan_orders(**files, date=TODAY, budget=budget, workers=1)
    orders.write(folder / "orders.xlsx")
    made = time.process_time()
    largest = orders.orders.iloc[orders.orders["value"].argmax()]
    key = largest["item"], largest["shop"], largest["supplier"]
    orders.with_quantities({key: 2 * largest["quantity"]}).summary()
    again, result = time.process_time() - made, orders.to_dict()
    lost = sum(each["facts"].get("most_lost", 0.0) for each in result["messages"])
    return {
        "seconds": made - start,
        "again": again,
        "megabytes": int(Path("/proc/self/status").read_text().split("VmHWM:")[1].split()[0])
        / 1024,
        "failed": orders.failed,
        "spent": (orders.total_value + orders.freight) / budget,
        "lost": lost / budget,
        "of_cuts": lost / result["cost_of_cuts"],
    }


if __name__ == "__main__":
    print(json.dumps(_measured(Path(sys.argv[1]), int(sys.argv[2]))))
