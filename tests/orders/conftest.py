"""The report's replay of real sales is slow, and has tests of its own."""

import pytest

from forebuy import InputError


@pytest.fixture(autouse=True)
def no_replay(monkeypatch):
    def refuse(_, most):
        raise InputError("it is switched off")

    monkeypatch.setattr("forebuy.present.report.orders.replay_sample", refuse)
