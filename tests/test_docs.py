"""Every example in the README and the docs runs, a page at a time, in one empty folder."""

import re
import shlex
import textwrap
from pathlib import Path

import pytest
from support import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
FENCE = re.compile(r"^( *)```(\w*)([^\n]*)\n(.*?)^\1```", re.MULTILINE | re.DOTALL)
LINK = re.compile(r"\]\((?!\w+:)([^)#\s]+)")


def run_page(text, name, cli):
    namespace = {"__name__": "__docs__"}
    for block in FENCE.finditer(text):
        language, body = block[2], textwrap.dedent(block[4])
        if title := re.search(r'title="([^"]+)"', block[3]):
            Path(title[1]).parent.mkdir(parents=True, exist_ok=True)
            Path(title[1]).write_text(body, encoding="utf-8")
        elif language == "python":
            # The blank lines make a traceback point at the page's own line.
            padding = "\n" * text.count("\n", 0, block.start(4))
            exec(compile(padding + body, name, "exec"), namespace)
        elif language == "sh":
            for line in body.replace("\\\n", " ").splitlines():
                if line.startswith("forebuy "):
                    run_command(line, cli)


def run_command(line, cli):
    words = shlex.split(line, comments=True)[1:]
    output = words[-1] if words[-2:-1] == [">"] else None
    if words[0] == "orders":
        # Several pages list the same example, and a journal beside their folders plans it once.
        words[1:1] = ["--journal", f"../{Path(words[words.index('--sales') + 1]).parent}.journal"]
    run = cli(*(words[:-2] if output else words))
    assert run.code == 0, f"{line}\n{run.err}"
    if output:
        Path(output).write_text(run.out, encoding="utf-8")


@pytest.fixture
def empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    # The examples are so small that starting workers would take most of the time.
    monkeypatch.setenv("LOKY_MAX_CPU_COUNT", "1")


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_examples_run(page, cli, empty_folder):
    run_page(page.read_text(encoding="utf-8"), str(page), cli)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_links_lead_to_files(page):
    prose = FENCE.sub("", page.read_text(encoding="utf-8"))
    assert [link for link in LINK.findall(prose) if not (page.parent / link).exists()] == []


@pytest.mark.parametrize(
    "page",
    [
        "```sh\nforebuy init a --example \\\n  none\n```",
        "```python\nx = 1\n```\n```python\nassert x == 2\n```",
        '```toml title="a.toml"\nx\n```\n```python\nassert not open("a.toml").read()\n```',
    ],
)
def test_a_broken_example_fails(page, cli, empty_folder):
    with pytest.raises(AssertionError):
        run_page(page, "page.md", cli)
