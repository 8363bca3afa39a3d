"""Redraw report.svg and guide/test.png from the example data."""

import io
import os
import subprocess
import sys
from pathlib import Path

from rich.console import Console
from rich.text import Text

DOCS = Path(__file__).parent

if __name__ == "__main__":
    report = subprocess.check_output(
        [
            sys.executable,
            "-m",
            "rankindep_cli",
            "test",
            "data.csv",
            "--plot",
            DOCS.resolve() / "guide" / "test.png",
        ],
        cwd=DOCS.resolve().parent / "examples",
        env=os.environ | {"FORCE_COLOR": "1", "TERM": "xterm", "COLUMNS": "80"},
        text=True,
    )
    console = Console(file=io.StringIO(), width=80, record=True)
    console.print(Text.from_ansi(report))
    picture = console.export_svg(title="rankindep test data.csv", unique_id="report")
    # Leave out the web fonts, so that the picture fetches nothing.
    start, end = picture.index("@font-face"), picture.index(".report-matrix")
    (DOCS / "report.svg").write_text(picture[:start] + picture[end:])
