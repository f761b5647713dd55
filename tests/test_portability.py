"""The source and the tests can be imported on Windows, though CI runs on Linux alone."""

import ast
import re

import pytest
from support import ROOT

UNIX_ONLY = re.compile(
    r"\b(?:(?:import|from) (?:fcntl|grp|posix|pty|pwd|resource|termios|tty)"
    r"|signal\.(?:SIG(?:ALRM|HUP|KILL|PIPE|QUIT|STOP|USR\d|_BLOCK)|alarm|pthread_\w+)"
    r"|os\.(?:fork|gete?uid|killpg|mkfifo|sched_\w+|setsid|uname|O_DIRECTORY|O_NOFOLLOW))\b"
)


def run_on_import(node):
    """The code that an import always runs: not a function's body, nor what `if` or `try` guards."""
    if isinstance(node, ast.Module | ast.ClassDef):
        for statement in node.body:
            yield from run_on_import(statement)
    elif isinstance(node, ast.FunctionDef):
        yield from (*node.decorator_list, *node.args.defaults)
    elif not isinstance(node, ast.If | ast.Try):
        yield node


def unix_only(source):
    if not UNIX_ONLY.search(source):
        return []
    nodes = (node for code in run_on_import(ast.parse(source)) for node in ast.walk(code))
    names = (
        node for node in nodes if isinstance(node, ast.Import | ast.ImportFrom | ast.Attribute)
    )
    return [found[0] for node in names if (found := UNIX_ONLY.match(ast.unparse(node)))]


def test_no_import_needs_unix():
    files = [*(ROOT / "src").rglob("*.py"), *(ROOT / "tests").rglob("*.py")]
    found = {file: unix_only(file.read_text(encoding="utf-8")) for file in files}
    assert {file: names for file, names in found.items() if names} == {}


@pytest.mark.parametrize(
    ("source", "found"),
    [
        ("import resource", ["import resource"]),
        ("@skip(os.geteuid() == 0)\ndef test(): ...", ["os.geteuid"]),
        ("SCRIPT = 'import resource'", []),
        ("def test():\n    import resource", []),
        ("if os.name == 'posix':\n    import fcntl", []),
    ],
)
def test_only_unguarded_use_counts(source, found):
    assert unix_only(source) == found
