"""The digest that tells one commit's results from another's."""

from forebuy.batch.source import digest_of


def test_any_edit_changes_the_digest_but_line_endings_do_not(tmp_path):
    (tmp_path / "inner").mkdir()
    digests = []
    for text in (b"x = 1\n", b"x = 1\r\n", b"x = 2\n"):
        (tmp_path / "inner" / "part.py").write_bytes(text)
        digests.append(digest_of(tmp_path))
    assert digests[0] == digests[1] != digests[2]
