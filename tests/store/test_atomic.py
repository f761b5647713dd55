"""An output keeps the permissions of the file that it replaces, and goes through a link."""

import os
import stat
import sys

import pytest
from small_catalogue import write_base

from forebuy import InputError
from forebuy.store.atomic import write_atomically

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX modes and links")


def mode_of(file):
    return stat.S_IMODE(os.stat(file).st_mode)  # noqa: PTH116 - also for a descriptor


@pytest.fixture
def old(tmp_path):
    (tmp_path / "old.csv").write_text("old")
    return tmp_path / "old.csv"


@pytest.fixture(autouse=True)
def umask():
    before = os.umask(0o022)
    yield
    os.umask(before)


@pytest.mark.parametrize("mode", [0o600, 0o640, 0o666, 0o444])
def test_the_mode_is_kept_and_the_draft_is_never_more_open(old, mode, monkeypatch):
    seen, fchown = [], os.fchown
    monkeypatch.setattr(os, "fchown", lambda *a: seen.append(mode_of(a[0])) or fchown(*a))
    old.chmod(mode)
    write_atomically(old, "new")
    assert (old.read_text(), mode_of(old), list(old.parent.iterdir())) == ("new", mode, [old])
    assert seen[0] == mode & 0o600


@pytest.mark.parametrize(("mask", "mode"), [(0o022, 0o644), (0o077, 0o600), (0o002, 0o664)])
def test_a_new_file_follows_the_umask(tmp_path, mask, mode):
    os.umask(mask)
    write_atomically(tmp_path / "new.csv", "new")
    assert mode_of(tmp_path / "new.csv") == mode


def test_the_owner_and_the_group_are_kept(old):
    owner, groups = (1234, {4321}) if os.geteuid() == 0 else (os.geteuid(), set(os.getgroups()))
    if not (groups := groups - {old.stat().st_gid}):
        pytest.skip("this user has only one group")
    os.chown(old, owner, min(groups))
    write_atomically(old, "new")
    assert (old.stat().st_uid, old.stat().st_gid) == (owner, min(groups))


@pytest.mark.parametrize(("before", "after"), [(0o640, 0o600), (0o664, 0o644), (0o604, 0o600)])
def test_a_group_that_cannot_be_kept_lets_nobody_in(old, monkeypatch, before, after):
    def refuse(*_):
        raise PermissionError

    monkeypatch.setattr(os, "fchown", refuse)
    old.chmod(before)
    write_atomically(old, "new")
    assert (old.read_text(), mode_of(old)) == ("new", after)


@pytest.mark.parametrize("name", ["old.csv", "absent.csv"])
def test_a_link_is_written_through(old, name):
    (link := old.parent / "links" / "out.csv").parent.mkdir()
    link.symlink_to(f"../{name}")
    write_atomically(link, "new")
    assert (link.is_symlink(), old.with_name(name).read_text()) == (True, "new")


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("old.csv", "one of the inputs"),
        ("absent.csv", "one of the inputs"),
        ("nowhere/new.csv", "folder does not exist"),
        ("link.csv", "cannot be used"),
    ],
)
def test_a_link_to_an_input_or_to_nowhere_is_refused(old, name, words):
    (link := old.with_name("link.csv")).symlink_to(name)
    with pytest.raises(InputError, match=words):
        write_atomically(link, "new", [old, old.with_name("absent.csv")])
    assert (old.read_text(), set(old.parent.iterdir())) == ("old", {old, link})


@pytest.mark.slow
def test_a_command_writes_a_private_table_through_a_link(cli, old):
    (link := old.with_name("link.csv")).symlink_to(old)
    (items := old.with_name("items.csv")).write_text("item,now.inventory\nA,1\n")
    old.chmod(0o600)
    assert cli("catalogue", write_base(old.parent), items, "--out", link).code == 0
    assert (link.is_symlink(), mode_of(old), old.read_text()[:4]) == (True, 0o600, "item")
