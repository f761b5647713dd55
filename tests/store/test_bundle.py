"""A scenario with its data survives packing, and reaches no file that was not packed with it."""

import io
import zipfile

import pytest

from forebuy.errors import InputError
from forebuy.files.tables.limits import MOST
from forebuy.scenario import build_scenario, load_scenario, scenario_text
from forebuy.store.bundle import Bundle, file_name, gather
from forebuy.store.examples import example_folder

FOLDER = example_folder("manufacturer")
SCENARIO, COSTS = (FOLDER / "scenario.toml").read_bytes(), (FOLDER / "costs.csv").read_bytes()


def zipped(members, method=zipfile.ZIP_DEFLATED):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", method) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return packed.getvalue()


def naming(history):
    return SCENARIO.replace(b'"costs.csv"', f"'{history}'".encode())


@pytest.mark.slow
def test_the_command_line_runs_an_archive_packed_or_unpacked(cli, tmp_path):
    path = tmp_path / "saved.zip"
    path.write_bytes(gather({"mine.toml": SCENARIO, "costs.csv": COSTS}).archive())
    with zipfile.ZipFile(path) as archive:
        archive.extractall(tmp_path)
    expected = cli("plan", FOLDER / "scenario.toml", "--json").json
    assert (tmp_path / "scenario.toml").read_bytes() == SCENARIO
    assert cli("plan", path, "--json").json == expected
    assert cli("plan", tmp_path / "scenario.toml", "--json").json == expected
    assert "one of the inputs" in cli("plan", path, "--save", path).err


@pytest.mark.parametrize(
    ("history", "packed_as"),
    [
        ("data/costs.csv", "data/costs.csv"),
        ("prix été.csv", "prix été.csv"),
        ("../costs.csv", "costs.csv"),
        ("/data/costs.csv", "costs.csv"),
        ("~/costs.csv", "costs.csv"),
        ("C:\\data\\costs.csv", "costs.csv"),
        ("<b>?.csv", "_b__.csv"),
        ("nul.csv", "nul_.csv"),
        ("Scenario.toml", "Scenario-2.toml"),
        ("x" * 300 + ".csv", "x" * 50 + ".csv"),
    ],
)
def test_every_packed_name_unpacks_beside_the_scenario(history, packed_as, tmp_path):
    tables = gather({"s.toml": naming(history)}).tables
    with zipfile.ZipFile(io.BytesIO(Bundle(tables, {history: COSTS}).archive())) as archive:
        assert archive.namelist() == ["scenario.toml", packed_as]
        archive.extractall(tmp_path)
    assert len(load_scenario(tmp_path / "scenario.toml").cost_history.values) == 240


def test_two_files_of_one_name_stay_apart():
    tables = {"cost": {"history": "../a/data.csv"}, "demand": {"history": "../b/Data.csv"}}
    packed = Bundle(tables, {"../a/data.csv": b"1", "../b/Data.csv": b"2"}).archive()
    assert gather({"s.zip": packed}).files == {"data.csv": b"1", "Data-2.csv": b"2"}
    assert file_name("data.csv", ["DATA.csv", "data-2.csv"]) == "data-3.csv"
    with pytest.raises(InputError, match="different names"):
        gather({"s.toml": scenario_text(tables).encode(), "data.csv": b"1"})


def test_a_folder_packed_on_a_mac_opens():
    members = {
        "plan/mine.toml": naming("Caf\u00e9.csv"),
        "plan/cafe\u0301.csv": COSTS,
        "__MACOSX/plan/._mine.toml": b"\0",
    }
    assert gather({"plan.zip": zipped(members)}).files == {"Caf\u00e9.csv": COSTS}


@pytest.mark.parametrize(
    "history", ["costs.csv", str(FOLDER / "costs.csv"), "../manufacturer/costs.csv"]
)
def test_a_file_on_the_disk_is_never_read(history, monkeypatch):
    monkeypatch.chdir(FOLDER)
    bundle = gather({"s.zip": zipped({"s.toml": naming(history)})})
    with pytest.raises(InputError, match="did not come with the scenario"):
        build_scenario(bundle.tables, bundle.open_file)


@pytest.mark.parametrize(
    ("content", "says"),
    [
        (zipped({"s.toml": SCENARIO, "costs.csv": COSTS})[:-30], "damaged"),
        (zipped({"s.toml": SCENARIO}, zipfile.ZIP_STORED).replace(b"resin", b"rosin"), "damaged"),
        (zipped({"costs.csv": COSTS}), "no scenario"),
        (zipped({"a.toml": SCENARIO, "b.toml": SCENARIO}), "2 scenarios"),
        (zipped({"s.toml": SCENARIO}, zipfile.ZIP_BZIP2), "unusual way"),
        (zipped({f"{count}.csv": b"" for count in range(1001)}), "limit is 1,000"),
        (zipped({"s.toml": SCENARIO, "costs.csv": bytes(1_000_001)}), "limit is 1,000,000"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_bad_archive_is_refused_by_name(content, says, monkeypatch):
    monkeypatch.setitem(MOST, "megabytes", 1)
    with pytest.raises(InputError, match=says) as refusal:
        gather({"saved.zip": content})
    assert refusal.value.file == "saved.zip"
