"""Install from a wheel and from a git URL, and check that each finds its tables and templates.

Each goes into an empty folder outside the checkout, and borrows this environment's dependencies.
"""

import json
import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
CALLS = (
    "test data.csv",
    "screen --x status --ys study.csv",
    "network study.csv",
    "compare study.csv --by status",
)


def pip(*arguments: object) -> None:
    subprocess.run(
        [sys.executable, "-m", "pip", *map(str, arguments), "-q", "--no-deps"], check=True
    )


def check(label: str, requirement: object, folder: Path) -> None:
    site, cache = folder / "site", folder / "cache"
    pip("install", requirement, "--target", site)
    shutil.copy(ROOT / "examples" / "data.csv", folder)
    environment = os.environ | {"PYTHONPATH": str(site), "RANKINDEP_CACHE_DIR": str(cache)}

    def rankindep(*arguments: str) -> dict:
        command = [sys.executable, site / "bin" / "rankindep", *arguments, "--format", "json"]
        return json.loads(subprocess.check_output(command, cwd=folder, env=environment))

    found = {Path(file["path"]) for file in rankindep("tables", "list")["files"]}
    shipped = {
        site / "rankindep_cli" / "_tables" / path.name for path in ROOT.glob("tables/*.parquet")
    }
    assert shipped and found == shipped, found ^ shipped
    assert (site / "rankindep_cli" / "py.typed").exists()
    [result] = rankindep("test", "data.csv")["results"]
    assert (result["p_source"], result["n_rejected"]) == ("simulated", 3), result
    assert not cache.exists(), "it simulated a table that it ships"
    shutil.copy(ROOT / "examples" / "study.csv", folder)
    for call in CALLS:
        page = folder / f"{call.split()[0]}.html"
        rankindep(*call.split(), "--html", page.name)
        text = page.read_text(encoding="utf-8")
        assert all(part in text for part in ('"cells":', "function draw", ".caution", call)), call
    print(f"{label}: installed, wrote each page, and found {len(found)} shipped files")


with tempfile.TemporaryDirectory() as name:
    scratch = Path(name).resolve()
    pip("wheel", ROOT, "--wheel-dir", scratch)
    check("wheel", next(scratch.glob("*.whl")), scratch / "wheel")
    check("git URL", f"git+{ROOT.as_uri()}", scratch / "git")
