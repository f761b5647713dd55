"""Every example in the README and the docs runs, a page at a time, in one empty folder.

A `text` or `json` block after an example, under the same heading, is what that example prints. It
may leave lines out, and `…` stands for words left out. A figure in a comment on a `print` is
printed too.
"""

import io
import re
import shlex
import textwrap
from contextlib import redirect_stdout
from pathlib import Path

import pytest
from support import ROOT

import forebuy
import forebuy.studies.paper

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
FENCE = re.compile(r"^( *)```(\w*)([^\n]*)\n(.*?)^\1```", re.MULTILINE | re.DOTALL)
LINK = re.compile(r"\]\((?!\w+:)([^)#\s]+)")
FIGURE = re.compile(r"-?\d+(?:[.,]\d+)*")
PRINT_COMMENT = re.compile(r"^ *print\(.*  # (.*)", re.MULTILINE)


def run_page(text, name, cli):
    namespace, printed, end = {"__name__": "__docs__"}, None, 0
    for block in FENCE.finditer(text):
        language, body = block[2], textwrap.dedent(block[4])
        if "\n#" in text[end : block.start()]:
            printed = None
        end = block.end()
        if title := re.search(r'title="([^"]+)"', block[3]):
            Path(title[1]).parent.mkdir(parents=True, exist_ok=True)
            Path(title[1]).write_text(body, encoding="utf-8")
        elif language == "python":
            # The blank lines make a traceback point at the page's own line.
            padding = "\n" * text.count("\n", 0, block.start(4))
            printed = run_python(padding + body, name, namespace)
        elif language == "sh":
            lines = body.replace("\\\n", " ").splitlines()
            printed = "".join(
                run_command(line, cli) for line in lines if line.startswith("forebuy ")
            )
        elif language in ("text", "json") and printed is not None:
            check_shown(body, printed)


def run_python(source, name, namespace):
    with redirect_stdout(io.StringIO()) as output:
        exec(compile(source, name, "exec"), namespace)
    printed = output.getvalue()
    for figure in FIGURE.findall(" ".join(PRINT_COMMENT.findall(source))):
        assert figure in FIGURE.findall(printed), f"{figure} is not in:\n{printed}"
    return printed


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
        return run.err
    return run.out + run.err


def check_shown(shown, printed):
    """Each line of `shown` is in `printed`, in that order, however it is spaced or wrapped."""
    output, place = whole_words(printed), 0
    for line in re.split("[\n…]", shown):
        if line.strip():
            words = whole_words(line)
            place = output.find(words, place)
            assert place >= 0, f"{line.strip()!r} is not in:\n{printed}"
            place += len(words) - 1


def whole_words(text):
    """The words between single spaces. A last comma goes, as shortened JSON ends without it."""
    return " " + "".join(f"{word.rstrip(',')} " for word in text.split())


@pytest.fixture
def empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    # The examples are so small that starting workers would take most of the time.
    monkeypatch.setenv("LOKY_MAX_CPU_COUNT", "1")


@pytest.fixture
def one_reproduction(monkeypatch):
    """The paper's experiments take no input, so its command and its function share one run."""
    reproduce, results = forebuy.reproduce_paper, []

    def once(**options):
        if not results:
            results.append(reproduce(**options))
        return results[0]

    for module in (forebuy, forebuy.studies.paper):
        monkeypatch.setattr(module, "reproduce_paper", once)


@pytest.mark.slow
@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_examples_run_and_print_what_is_shown(page, cli, empty_folder, one_reproduction):
    run_page(page.read_text(encoding="utf-8"), str(page), cli)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_links_lead_to_files(page):
    prose = FENCE.sub("", page.read_text(encoding="utf-8"))
    assert [link for link in LINK.findall(prose) if not (page.parent / link).exists()] == []


ADVICE = "```python\nprint('Buy  7,462 at\\n$46.92\\nSell 10,\\nKeep -3')\n```\n\nIt prints:\n\n"


@pytest.mark.parametrize(
    "page",
    [
        ADVICE + "```text\nBuy 7,462 at $46.92\nKeep -3\n```",
        ADVICE + "```text\nBuy … $46.92\n…\nSell 10\n```",
        ADVICE + "## Another topic\n\n```text\nBuy 1\n```",
        "```python\nprint(5 / 2)  # 2.5 a week\n```",
    ],
)
def test_shown_output_may_be_shortened_and_wrapped(page, cli, empty_folder):
    run_page(page, "page.md", cli)


@pytest.mark.parametrize(
    "page",
    [
        "```sh\nforebuy init a --example \\\n  none\n```",
        "```python\nx = 1\n```\n```python\nassert x == 2\n```",
        '```toml title="a.toml"\nx\n```\n```python\nassert not open("a.toml").read()\n```',
        ADVICE + "```text\nBuy 7,463\n```",
        ADVICE + "```text\nBuy 7,462 at $46.9\n```",
        ADVICE + "```text\n462\n```",
        ADVICE + "```text\nKeep 3\n```",
        ADVICE + "```text\nBuy 10\n```",
        ADVICE + "```text\nSell 10\nBuy 7,462\n```",
        '```python\nprint(\'{ "price": 5.5 }\')\n```\n```json\n{\n"price": 5\n}\n```',
        "```python\nprint(5 / 2)  # 2 a week\n```",
        "```sh\nforebuy --version\n```\n```text\nforebuy 0.0.1\n```",
    ],
)
def test_a_broken_example_or_a_wrong_figure_fails(page, cli, empty_folder):
    with pytest.raises(AssertionError):
        run_page(page, "page.md", cli)
