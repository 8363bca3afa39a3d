"""Every `sh` and `python` block of the manual runs, in a copy of examples/."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from tests.support import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
BLOCKS = [
    pytest.param(language, code, id=f"{page.stem}-{k}")
    for page in PAGES
    for k, (language, code) in enumerate(
        re.findall(r"```(sh|python)\n(.*?)```", page.read_text(), re.DOTALL)
    )
]


@pytest.mark.parametrize(("language", "code"), BLOCKS)
@pytest.mark.slow
def test_example(language, code, tmp_path):
    shutil.copytree(ROOT / "examples", tmp_path, dirs_exist_ok=True)
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    command = ["bash", "-eo", "pipefail"] if language == "sh" else [sys.executable]
    done = subprocess.run(
        [*command, "-c", code],
        cwd=tmp_path,
        env=os.environ | {"PATH": path},
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stderr
    assert done.stdout or language == "python"


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
def test_links_and_make_targets_exist(page):
    text = page.read_text()
    for target in re.findall(r"\]\(([\w./-]+)(?:#[\w-]+)?\)", text):
        assert (page.parent / target).exists(), target
    for target in re.findall(r"(?:^|`)make ([\w-]+)", text, re.MULTILINE):
        assert f"\n{target}:" in (ROOT / "Makefile").read_text()
    assert (
        page.name in ("README.md", "index.md", "api.md")
        or str(page.relative_to(ROOT)) in PAGES[0].read_text()
    )
