"""What `forebuy orders` does and says about the files that it writes."""

import datetime
from collections.abc import Sequence
from pathlib import Path

from forebuy.cli.output import tell
from forebuy.errors import InputError
from forebuy.store.atomic import write_atomically


def keep_unread_archive(out: Path, given: Path | None, date: datetime.date) -> None:
    """Copy another day's archive that is about to be replaced unread, as its orders would be lost.

    The one that was `given` may be replaced: the new one holds all that the run took from it.
    """
    from forebuy.orders.memory import open_archive

    if not (_is_archive(out) and out.is_file()) or (given and given.resolve() == out.resolve()):
        return
    try:
        made = open_archive(out).made
    except InputError:
        return
    if made and made.date != date:
        write_atomically(copy := out.with_stem(f"{out.stem}-{made.date}"), out.read_bytes())
        tell(
            f"{out} held the list of {made.date}, whose orders this list does not know. It is kept "
            f"as {copy}. To count them, run again with --archive {copy}"
        )


def tell_written(outs: Sequence[Path], as_json: bool, is_sent: bool) -> None:
    """Where the list is, and how else to get it. One that `is_sent` needs its own archive."""
    for each in outs:
        if _is_archive(each):
            tell(f"Wrote the archive to {each.absolute()}. Next week, add --archive {each}")
        else:
            tell(f"Wrote the list to {each.absolute()}")
    if all(map(_is_archive, outs)) and not as_json:
        tell("For the whole list as a workbook, add --out orders.xlsx")
    if is_sent and not any(map(_is_archive, outs)):
        tell("So that next week's list knows of these orders, add --out order-list.zip")


def _is_archive(path: Path) -> bool:
    return path.suffix.lower() == ".zip"
