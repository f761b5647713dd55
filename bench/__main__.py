"""`python -m bench [NAME ...]` runs the benchmarks, and exits 1 if one misses its target."""

import importlib
import pkgutil
import sys
from pathlib import Path


def main() -> None:
    modules = pkgutil.iter_modules([str(Path(__file__).parent)])
    names = [module.name for module in modules if module.name not in ("__main__", "measure")]
    missed = False
    for name in sys.argv[1:] or names:
        print(f"\n{name}")
        for measurement in importlib.import_module(f"bench.{name}").run():
            print(f"  {measurement}", flush=True)
            missed |= measurement.missed
    sys.exit(missed)


if __name__ == "__main__":
    main()
