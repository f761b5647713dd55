"""Compiled code on disk is never stale, and a bad file costs only a compilation."""

import importlib.util
import sys
from pathlib import Path

import pytest

from forebuy.solver import kernels
from forebuy.solver.kernels import jit

pytestmark = pytest.mark.slow

CALLER = """from forebuy.solver.kernels.jit import kernel
from forebuy.solver.kernels.trial_callee import factor

@kernel
def scaled(x):
    return factor() * x
"""
CALLEE = "from forebuy.solver.kernels.jit import inner\n\n@inner\ndef factor():\n    return {}\n"


@pytest.fixture
def start(tmp_path, monkeypatch):
    """Load a kernel anew, as a later run does, after installing the given `factor`."""
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    monkeypatch.setattr(jit, "_caches", [])
    (tmp_path / "jit.py").write_bytes(Path(jit.__file__).read_bytes())
    (tmp_path / "trial_caller.py").write_text(CALLER)

    def load(factor):
        (tmp_path / "trial_callee.py").write_text(CALLEE.format(factor))
        jit.source_digest.cache_clear()
        for name in ("trial_callee", "trial_caller"):
            full_name = f"{kernels.__name__}.{name}"
            spec = importlib.util.spec_from_file_location(full_name, tmp_path / f"{name}.py")
            module = importlib.util.module_from_spec(spec)
            monkeypatch.setitem(sys.modules, full_name, module)
            spec.loader.exec_module(module)
        return module.scaled

    return load


def run(kernel):
    return kernel(1), bool(kernel.stats.cache_hits)


def files(kernel, ending):
    return list(Path(kernel.stats.cache_path).glob(f"*{ending}"))


def test_a_change_in_another_file_compiles_again_and_removes_the_old_kernel(start):
    assert [run(start(factor)) for factor in (2, 2, 3)] == [(2, False), (2, True), (3, False)]
    assert len(files(start(3), ".nbc")) == 1


@pytest.mark.parametrize("share_left", [0, 0.5])
@pytest.mark.parametrize("ending", [".nbi", ".nbc"])
def test_a_file_that_is_empty_or_cut_short_is_replaced(start, ending, share_left):
    run(start(2))
    (file,) = files(start(2), ending)
    file.write_bytes(file.read_bytes()[: int(share_left * file.stat().st_size)])
    assert [run(start(2)) for _ in range(2)] == [(2, False), (2, True)]


def test_a_cache_that_cannot_be_written_stops_nothing_and_is_not_promised(start):
    run(start(2))
    assert jit.can_keep_kernels()
    (file,) = files(start(2), ".nbc")
    file.unlink()
    file.mkdir()
    assert run(start(2)) == (2, False)
    assert not jit.can_keep_kernels()


def test_all_compiled_code_lies_where_the_cache_looks():
    folder = Path(kernels.__file__).parent
    for file in folder.parents[1].rglob("*.py"):
        text = file.read_text()
        if file.parent == folder:
            assert "from forebuy.solver.kernels import" not in text, file
        else:
            assert "@kernel" not in text and "@inner" not in text, file
