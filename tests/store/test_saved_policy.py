"""Saved policies come back the same, or are refused by name."""

import json

import numpy as np
import pytest
from support import reference_problem

from forebuy import load_policy, save_policy, solve
from forebuy.errors import InputError, OutOfRangeError
from forebuy.messages import Message, Text, setting
from forebuy.store import policy as saved_policy


@pytest.fixture(scope="module")
def policy():
    return solve(reference_problem("core-seasonal", {"name": "Café"}))


@pytest.fixture
def path(policy, tmp_path):
    save_policy(policy, tmp_path / "policy")
    return tmp_path / "policy"


def rewrite(path, header_changes=None, **arrays):
    with np.load(path, allow_pickle=False) as stored:
        members = dict(stored)
    header = json.loads(members["forebuy_policy"].tobytes()) | (header_changes or {})
    header = {key: value for key, value in header.items() if value is not None}
    members["forebuy_policy"] = np.frombuffer(json.dumps(header).encode(), np.uint8)
    with path.open("wb") as file:
        np.savez_compressed(file, **(members | arrays))


def test_a_restored_policy_answers_exactly_as_before(policy, path):
    restored = load_policy(path)
    assert restored.problem == policy.problem
    assert restored.expected_profit == policy.expected_profit
    assert restored.error_estimate == policy.error_estimate
    for period in range(policy.problem.periods):
        state = (7.3, float(policy.problem.cost.levels_in(period).mean()), period)
        assert restored.decide(*state).spot_order == policy.decide(*state).spot_order
        assert restored.value(*state) == policy.value(*state)


def test_warnings_keep_their_codes_and_those_of_an_older_file_have_none(policy, path):
    warning = Message.of("fit.doubt", "warning", {"rows": 3}, Text("Set ", setting("sheet"), "."))
    saved_policy.SavedPolicy(policy, "", (warning,)).write(path)
    (read,) = saved_policy.SavedPolicy.read(path).warnings
    assert (read.to_dict(), read.parts) == (warning.to_dict(), warning.parts)

    rewrite(path, {"messages": None})
    (read,) = saved_policy.SavedPolicy.read(path).warnings
    assert (read, read.to_dict()["code"]) == ("Set `sheet`.", None)


@pytest.mark.parametrize("messages", [3, [3], [{}]])
def test_damaged_messages_are_refused(path, messages):
    rewrite(path, {"messages": messages})
    with pytest.raises(InputError, match="damaged"):
        load_policy(path)


def test_it_does_not_extrapolate(path):
    with pytest.raises(OutOfRangeError):
        load_policy(path).decide(inventory=1e12)


@pytest.mark.parametrize("kept", [2, 20, 40, 1000, -100, -1])
def test_a_cut_file_is_refused(path, kept):
    path.write_bytes(path.read_bytes()[:kept])
    with pytest.raises(InputError, match="policy: this saved policy is cut short"):
        load_policy(path)


def test_one_changed_bit_is_noticed(path):
    content = bytearray(path.read_bytes())
    content[len(content) // 2] ^= 1
    path.write_bytes(content)
    with pytest.raises(InputError, match="damaged"):
        load_policy(path)


def test_a_newer_format_is_refused_before_its_problem_is_read(path):
    rewrite(path, {"format": 3, "problem": {"new": 1}})
    with pytest.raises(InputError, match="format 3 is newer"):
        load_policy(path)


def test_arrays_of_another_problem_are_refused(path):
    rewrite(path, {"problem": reference_problem("core-paper").to_dict()})
    with pytest.raises(InputError, match="policy: "):
        load_policy(path)


def test_python_objects_are_never_loaded(path):
    rewrite(path, extra=np.array([{}], dtype=object))
    with pytest.raises(InputError, match="damaged"):
        load_policy(path)


def test_the_size_limit_counts_unpacked_bytes(policy, path, monkeypatch):
    size = path.stat().st_size
    rewrite(path, extra=np.zeros(size))
    monkeypatch.setattr(saved_policy, "MAX_BYTES", 2 * size)
    with pytest.raises(InputError, match="larger than the limit"):
        load_policy(path)
    monkeypatch.setattr(saved_policy, "MAX_BYTES", size // 2)
    with pytest.raises(InputError, match="larger than the limit"):
        save_policy(policy, path)


def test_another_archive_is_not_a_policy(tmp_path):
    np.savez(tmp_path / "other.npz", a=np.zeros(3))
    with pytest.raises(InputError, match="not a saved policy"):
        load_policy(tmp_path / "other.npz")


def test_a_price_function_cannot_be_saved(tmp_path):
    problem = reference_problem().replace(forward={"price": lambda cost: 0.9 * cost})
    with pytest.raises(InputError, match=r"forward\.price: .*Python function"):
        save_policy(solve(problem), tmp_path / "policy")
    assert list(tmp_path.iterdir()) == []
