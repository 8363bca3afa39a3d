"""The manual's blocks run in a copy of examples/, and print what the manual shows.

A `text` block that follows an `sh` block is its output. `...` stands for lines that are left out.
"""

import math
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from tests.support import ROOT

README = ROOT / "README.md"
PAGES = [README, *sorted((ROOT / "docs").rglob("*.md"))]
GUIDE = [page for page in PAGES if page.parent.name == "guide"]
BLOCK = re.compile(r"```(sh|python)\n(.*?)```(?:\n\n```text\n(.*?)```)?", re.DOTALL)
NUMBER = re.compile(r"(-?\d+(?:\.\d+)?e-\d+|-?\d+\.\d+)")


def read(page):
    return page.read_text("utf-8")


def name_of(page):
    return page.relative_to(ROOT).as_posix()


def words(text):
    """Without line breaks, padding, rules or the heights of bars."""
    text = re.sub("[▁-█]", "▁", text.replace("─", ""))
    return NUMBER.sub(r" \1 ", text).split()


def is_same(shown, printed):
    """Counts must be equal. Other numbers may differ by 5%, and tiny p-values by a factor of 2."""
    if not (NUMBER.fullmatch(shown) and NUMBER.fullmatch(printed)):
        return shown == printed
    return math.isclose(float(shown), float(printed), rel_tol=0.5 if "e" in shown else 0.05)


def first_missing(shown, printed):
    """Return the first passage of `shown` that `printed` lacks, taking them in order."""
    rest = words(printed)
    for passage in re.split(r"^\.\.\.$", shown, flags=re.MULTILINE):
        wanted = words(passage)
        starts = range(len(rest) - len(wanted) + 1)
        start = next((k for k in starts if all(map(is_same, wanted, rest[k:]))), None)
        if start is None:
            return passage
        rest = rest[start + len(wanted) :]
    return None


def anchors(page):
    headings = re.findall(r"^#+ (.*)", read(page), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings}


@pytest.mark.parametrize(
    ("language", "code", "shown"),
    [
        pytest.param(*block, id=f"{name_of(page)}-{k}")
        for page in PAGES
        for k, block in enumerate(BLOCK.findall(read(page)))
    ],
)
@pytest.mark.slow
def test_example(language, code, shown, tmp_path):
    shutil.copytree(ROOT / "examples", tmp_path, dirs_exist_ok=True)
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    command = ["bash", "-eo", "pipefail"] if language == "sh" else [sys.executable]
    done = subprocess.run(
        [*command, "-c", code],
        cwd=tmp_path,
        env=os.environ | {"PATH": path, "COLUMNS": "80"},
        capture_output=True,
        encoding="utf-8",
    )
    assert done.returncode == 0, done.stderr
    assert first_missing(shown, done.stdout) is None, done.stdout
    written = re.findall(r"--(?:out[\w-]*|plot|html) (\S+)", code)
    assert all((tmp_path / name).stat().st_size for name in written)
    assert done.stdout or written or language == "python"


@pytest.mark.parametrize(
    ("shown", "is_printed"),
    [
        ("3 pairs (p = 0.0121).\n...\na b 0.588 4e-09 ▁▃█", True),
        ("4 pairs", False),
        ("(p = 0.021).", False),
        ("a b -0.587", False),
        ("a b 0.587 3e-10", False),
        ("a b\n...\n3 pairs", False),
        ("3 pairs (p = 0.012).\na b", False),
    ],
)
def test_shown_output_may_differ_only_in_layout_and_last_digits(shown, is_printed):
    printed = "3 pairs\n(p = 0.012).\nPairs\n─────\na   b   0.587  3e-09 ▁▂█\n"
    assert (first_missing(shown, printed) is None) == is_printed


@pytest.mark.parametrize("page", GUIDE, ids=name_of)
def test_a_guide_page_opens_with_a_question_a_command_and_its_output(page):
    question, _, rest = read(page).partition("\n\n")
    opening = BLOCK.match(rest)
    assert re.fullmatch(r"# .*\?", question)
    assert opening and opening[2].startswith("rankindep ") and opening[3].strip(".\n")


@pytest.mark.parametrize("page", GUIDE, ids=name_of)
def test_the_guide_has_no_command_outside_the_blocks_that_are_run(page):
    prose = BLOCK.sub("", read(page))
    assert not re.findall(r"```|~~~|^ {4}|`rankindep\s", prose, re.MULTILINE)


@pytest.mark.parametrize("page", PAGES, ids=name_of)
def test_links_and_make_targets_exist(page):
    text = read(page)
    for target, anchor in re.findall(r"\]\(([\w./-]*)(?:#([\w-]+))?\)", text):
        linked = page.parent / target if target else page
        assert linked.exists(), target
        assert not anchor or anchor in anchors(linked), (target, anchor)
    for target in re.findall(r"(?:^|`)make ([\w-]+)(?:`| +#)", text, re.MULTILINE):
        assert f"\n{target}:" in read(ROOT / "Makefile")


def test_the_readme_links_to_every_page():
    unlinked = [name_of(page) for page in PAGES[1:] if f"({name_of(page)}" not in read(README)]
    assert unlinked == ["docs/index.md"]
