"""Finished items are kept, and only for the inputs that they were planned from."""

import datetime
import json

import pandas as pd
import pytest
from small_catalogue import (
    BASE,
    assert_as_a_plain_loop,
    journalled,
    read_result,
    run_catalogue,
    some_items,
    write_base,
)

import forebuy
from forebuy.errors import InputError

ITEMS = some_items(4)


@pytest.fixture
def journal(tmp_path):
    return tmp_path / "journal"


@pytest.fixture
def run(tmp_path, journal):
    def run(items=ITEMS, base=BASE, **options):
        path = write_base(tmp_path, base)
        return run_catalogue(path, items, journal=journal, workers=1, **options)

    return run


def test_a_second_run_gives_the_same_table_without_planning(run):
    first, steps = run(), []
    second = run(ITEMS[::-1], BASE + "# a comment", progress=lambda *step: steps.append(step))
    assert (first.reused, second.reused, steps) == (0, 4, [])
    pd.testing.assert_frame_equal(
        second.frame[::-1].reset_index(drop=True), first.frame, check_exact=True
    )


def test_a_changed_cell_plans_only_its_item_and_replaces_its_entry(run, journal, tmp_path):
    run()
    changed, steps = ITEMS.assign(**{"now.inventory": [0, 1, 50, 3]}), []
    result = run(changed, progress=lambda *step: steps.append(step))
    assert (result.reused, steps) == (3, [(0, 1), (1, 1)])
    assert_as_a_plain_loop(result.frame, tmp_path / "base.toml", changed)
    assert sorted(journalled(journal)) == list(ITEMS["item"])


def test_the_base_the_tolerance_and_the_source_are_inputs(run, monkeypatch):
    run()
    assert run(tolerance=1e-3).reused == 0
    run()
    assert run(base=BASE.replace("0.98", "0.97")).reused == 0
    run()
    monkeypatch.setattr("forebuy.batch.source.DIGEST", "later")
    assert run().reused == 0


@pytest.mark.parametrize(("end", "whole"), [(-1, 4), (-2, 3), (-300, 3), (20, 0), (0, 0)])
def test_a_journal_that_was_cut_short_keeps_its_whole_lines(run, journal, end, whole):
    first = run()
    journal.write_bytes(journal.read_bytes()[:end])
    second = run()
    assert second.reused == whole
    pd.testing.assert_frame_equal(second.frame, first.frame)
    assert journalled(journal) == list(ITEMS["item"])


def test_damaged_lines_are_planned_again(run, journal):
    run()
    header, a, b, _, d = journal.read_bytes().splitlines()
    wrong = json.loads(b)
    wrong["row"]["price"] = "dear"
    lines = [header, a, json.dumps(wrong).encode(), b"\0\0\xff", b"[1]", d]
    journal.write_bytes(b"\r\n".join(lines))
    assert run().reused == 2


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("my notes\n", "not a catalogue's journal"),
        ('{"kind": "forebuy catalogue journal", "format": 2}\n', "Upgrade"),
    ],
)
def test_another_file_or_a_later_format_is_left_alone(run, journal, text, words):
    journal.write_text(text)
    with pytest.raises(InputError, match=words):
        run()
    assert journal.read_text() == text


def test_old_plans_are_pointed_out(run, journal):
    assert not run().warnings
    journal.write_text(journal.read_text().replace(str(datetime.date.today()), "2020-01-02"))
    assert "2020-01-02" in run().warnings[0]


def test_a_function_cannot_be_journalled(tmp_path, journal):
    base = forebuy.load(write_base(tmp_path)).with_values({"forward": {"price": lambda c: c}})
    with pytest.raises(InputError, match="Python function"):
        forebuy.plan_catalogue(base, ITEMS, journal=journal)


def test_a_full_disk_stops_the_run_and_loses_nothing(run, journal, tmp_path):
    resource = pytest.importorskip("resource")
    run()
    room = journal.stat().st_size * 5 // 8
    journal.unlink()
    limits, steps = resource.getrlimit(resource.RLIMIT_FSIZE), []
    resource.setrlimit(resource.RLIMIT_FSIZE, (room, limits[1]))
    try:
        with pytest.raises(InputError, match="journal cannot be written"):
            run(progress=lambda done, _: steps.append(done))
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    result = run()
    assert result.reused == steps[-1] == 2
    assert_as_a_plain_loop(result.frame, tmp_path / "base.toml", ITEMS)


def test_an_output_that_cannot_be_written_loses_nothing(run, tmp_path):
    out = tmp_path / "out.csv"
    with pytest.raises(InputError, match="plans are kept"):
        run(out=out, progress=lambda *_: out.mkdir(exist_ok=True))
    out.rmdir()
    assert run(out=out).reused == 4
    assert_as_a_plain_loop(read_result(out), tmp_path / "base.toml", ITEMS)
