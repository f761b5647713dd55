"""A digest of Forebuy's own source. The version number cannot tell one commit from the next."""

import hashlib
from pathlib import Path


def digest_of(package: Path) -> str:
    """The same on every machine that has this code, whatever its line endings."""
    digest = hashlib.sha256()
    for file in sorted(package.rglob("*.py"), key=Path.as_posix):
        digest.update(file.read_bytes().replace(b"\r\n", b"\n"))
    return digest.hexdigest()[:12]


# Taken at import, so that it stands for the code that runs and not for a later edit.
DIGEST = digest_of(Path(__file__).parents[1])
