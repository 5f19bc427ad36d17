"""The manual's examples run, in order, in one empty folder for each page.

A `python` block runs, and so does an `sh` block made only of `whirlmap` commands. A command may end in
`> FILE`, and in `# exits N` if it is meant to fail. A block whose first line is `# NAME.toml`, `# NAME.py`
or `# NAME.csv` is saved under that name.

An `output` block quotes what the block before it prints. Spacing is free, and `...` skips any text.
A number is the printed one, rounded. One that comes from a random search is written `~0.24`, and must be
right within a quarter.
"""

import re
import shlex
from decimal import Decimal
from pathlib import Path

import pytest
from typer.main import get_command

import whirlmap
from whirlmap.cli.app import app

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r"^( *)```(\w*)\n(.*?)^\1```$", re.MULTILINE | re.DOTALL)
NUMBER = r"~?-?\d+(?:\.\d+)?(?:e[-+]?\d+)?"
each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)


def blocks(page):
    """The language, the text and the number of lines above each fenced block."""
    text = page.read_text(encoding="utf-8")
    for found in BLOCK.finditer(text):
        body = re.sub(f"^{found[1]}", "", found[3], flags=re.MULTILINE)
        yield found[2], body, text.count("\n", 0, found.start(3))


def run_commands(cli, block):
    """What the commands print."""
    lines = [line for line in block.replace("\\\n", " ").splitlines() if shlex.split(line, comments=True)]
    printed = ""
    if not all(line.startswith("whirlmap ") for line in lines):
        return printed
    for line in lines:
        words = shlex.split(line, comments=True)[1:]
        words, target = (words[:-2], words[-1]) if words[-2:-1] == [">"] else (words, None)
        status = re.search(r"# exits (\d+)", line)
        run = cli(*words)
        assert run.status == (int(status[1]) if status else 0), f"{line}\n{run.err}"
        if target:
            Path(target).write_text(run.out, encoding="utf-8")
        printed += run.err if status else run.out
    return printed


def tokens(text):
    return re.findall(rf"{NUMBER}|\w+|\S", text)


def agrees(quoted, printed):
    if not (re.fullmatch(NUMBER, quoted) and re.fullmatch(NUMBER, printed)):
        return quoted == printed
    value = Decimal(quoted.lstrip("~"))
    allowed = abs(value) / 4 if quoted.startswith("~") else Decimal("0.5").scaleb(value.as_tuple().exponent)
    return abs(Decimal(printed) - value) <= allowed


def misquoted(quote, printed):
    """The first piece of the quote that is not printed in its turn, if any."""
    rest = tokens(printed)
    for piece in quote.split("..."):
        wanted = tokens(piece)
        places = range(len(rest) - len(wanted) + 1)
        place = next((at for at in places if all(map(agrees, wanted, rest[at : at + len(wanted)]))), None)
        if place is None:
            return piece.strip()
        rest = rest[place + len(wanted) :]
    return None


@pytest.mark.parametrize(
    ("quote", "fault"),
    [
        ("whirls at\n-76.7 Hz ... 758 µm", None),
        ("kick of ~0.2 m/s", None),
        ("kick of ~0.4 m/s", "kick of ~0.4 m/s"),
        ("at -76.6 Hz", "at -76.6 Hz"),
        ("at 76.68 Hz", "at 76.68 Hz"),
        ("758.2 mm", "758.2 mm"),
        ("758.2 µm ... whirls", "whirls"),
        ("m/s. It stops", "m/s. It stops"),
    ],
)
def test_a_wrong_quote_is_caught(quote, fault):
    assert (
        misquoted(quote, "It whirls at -76.68 Hz, and reaches 758.2 µm after a kick of 0.235 m/s.") == fault
    )


@each_page
def test_examples_run_and_print_what_is_quoted(page, cli, capsys, monkeypatch, tmp_path):
    monkeypatch.syspath_prepend(tmp_path)
    names, printed = {"__name__": "__main__"}, ""
    for language, block, above in blocks(page):
        if name := re.match(rf"# ([\w.-]+\.{'py' if language == 'python' else language})\n", block):
            Path(name[1]).write_text(block, encoding="utf-8")
        if language == "output":
            assert misquoted(block, printed) is None, f"{page.name}:{above} misquotes this:\n{printed}"
        printed = run_commands(cli, block) if language == "sh" else ""
        if language == "python":
            exec(compile("\n" * above + block, page, "exec"), names)
            printed = capsys.readouterr().out


def prose(page):
    return BLOCK.sub("", page.read_text(encoding="utf-8"))


def anchors(page):
    headings = re.findall(r"^#+ (.*)", prose(page), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@each_page
def test_links_lead_somewhere(page):
    broken = []
    for name, anchor in re.findall(r"\]\((?!\w+:)([^)#\s]*)(?:#([^)]*))?\)", prose(page)):
        target = page.parent / name if name else page
        if not target.exists() or (anchor and anchor not in anchors(target)):
            broken.append(f"{name}#{anchor}")
    assert not broken


def test_the_readme_leads_to_every_page():
    assert [page.name for page in PAGES[1:] if f"(docs/{page.name})" not in prose(PAGES[0])] == []


def test_every_command_and_public_name_is_listed():
    text = (ROOT / "docs" / "commands.md").read_text(encoding="utf-8")
    names = [*get_command(app).commands, *whirlmap.__all__]
    assert [name for name in names if not re.search(rf"`{name}[` (]", text)] == []


def test_every_table_of_the_model_file_is_listed():
    text = (ROOT / "docs" / "model-file.md").read_text(encoding="utf-8")
    assert [key for key in whirlmap.Model.model_fields if not re.search(rf"`\[*{key}\]*`", text)] == []
