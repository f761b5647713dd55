"""A second process compiles the price step, and nothing depends on its doing so."""

import sys

import pytest
from support import reference_problem

import forebuy
from forebuy.solver import compiling_on_two_cores
from forebuy.solver.kernels import jit, second_core

pytestmark = pytest.mark.slow

RELATIVE = {"demand.relative_noise": {"distribution": "lognormal", "sd": 0.2}}


@pytest.fixture
def second_process(monkeypatch):
    """Act as if the cache were empty, and give the second process this Python code to run."""

    def runs(code, cores=2):
        monkeypatch.setattr(jit.KernelCache, "is_empty", lambda _: True)
        monkeypatch.setattr(second_core, "cores", lambda: cores)
        monkeypatch.setattr(second_core, "_COMMAND", [sys.executable, "-c", code])
        return jit.cache_of(second_core.price)

    return runs


def test_it_compiles_for_the_very_types_that_the_solver_uses():
    for changes in {}, RELATIVE:
        forebuy.solve(reference_problem(changes=changes), 0.01).decide()
    for name, kernel in second_core._KERNELS.items():
        assert kernel.signatures == [second_core.argument_types(name)], name


def test_it_reports_each_kernel_once_that_is_in_the_cache(monkeypatch, capsys):
    monkeypatch.setattr(sys, "argv", ["-c", "price", "choose_demands"])
    second_core.main()
    assert capsys.readouterr().out.split() == ["price", "choose_demands"]
    assert not jit.cache_of(second_core.price).is_empty()


def test_a_kernel_is_awaited_and_the_process_ends_with_the_block(second_process, tmp_path):
    done = tmp_path / "done"
    code = f"import time; open({str(done)!r}, 'w'); print('price', flush=True); time.sleep(600)"
    cache = second_process(code)
    with compiling_on_two_cores():
        second_core.prepare_price_step(is_searched=False)
        cache.wait()
        assert done.exists()
    assert cache.wait is None


def test_a_process_that_fails_is_not_waited_for(second_process):
    cache = second_process("raise SystemExit(1)")
    with compiling_on_two_cores():
        second_core.prepare_price_step(is_searched=False)
        types, context = second_core.argument_types("price"), second_core.price.targetctx
        assert cache.wait and cache.load_overload(types, context) is not None


def test_none_is_started_on_one_core_or_by_the_library_alone(second_process):
    cache = second_process("pass", cores=1)
    with compiling_on_two_cores():
        second_core.prepare_price_step(is_searched=False)
        assert cache.wait is None
    second_process("pass")
    second_core.prepare_price_step(is_searched=False)
    assert cache.wait is None
