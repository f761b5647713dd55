"""The wheel holds all that `init` and `plan` need, outside the checkout."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from support import ROOT

import forebuy
from forebuy.store.examples import example_folder, example_names


def run(*command, **options):
    done = subprocess.run(command, capture_output=True, text=True, check=False, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def lend_compiled_kernels(installed):
    """Saves compiling again: the wheel has the same source."""
    source = Path(forebuy.__file__).parent
    for kernel in source.rglob("*.nb[ic]"):
        copy = installed / kernel.relative_to(source)
        copy.parent.mkdir(exist_ok=True)
        shutil.copy(kernel, copy)


@pytest.mark.slow
def test_init_then_plan_work_from_the_wheel(tmp_path):
    expected = forebuy.plan(forebuy.load(example_folder("oil") / "scenario.toml"))
    site = tmp_path / "site"
    run(sys.executable, "-m", "build", "--wheel", "--no-isolation", "--outdir", tmp_path, ROOT)
    (wheel,) = tmp_path.glob("*.whl")
    run(sys.executable, "-m", "pip", "install", "--no-deps", "--no-index", "--target", site, wheel)
    assert (site / "forebuy" / "py.typed").exists()
    for name in example_names():
        bundled = sorted(os.listdir(site / "forebuy" / "examples" / name))  # noqa: PTH208
        assert bundled == sorted(path.name for path in example_folder(name).iterdir())
    lend_compiled_kernels(site / "forebuy")

    outside = {"cwd": tmp_path, "env": os.environ | {"PYTHONPATH": str(site)}}
    home = run(sys.executable, "-c", "import forebuy; print(forebuy.__file__)", **outside)
    assert Path(home.strip()).is_relative_to(site)
    script = site / "bin" / "forebuy"
    command = (script.with_suffix(".exe"),) if os.name == "nt" else (sys.executable, script)
    run(*command, "init", "oil", **outside)
    advice = json.loads(run(*command, "plan", "oil/scenario.toml", "--json", **outside))
    assert advice["expected_profit"] == pytest.approx(expected.expected_profit, rel=1e-9)
