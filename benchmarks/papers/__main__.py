"""Rerun the papers' experiments on generated data, and rewrite docs/reference/papers.md."""

import argparse
from collections.abc import Sequence
from pathlib import Path

from benchmarks.papers import drton, han, leung, markdown, olivares, shi

PAPERS = {
    "drton": drton.report,
    "leung": leung.report,
    "shi": shi.report,
    "han": han.report,
    "olivares": olivares.report,
}
PAGE = Path(__file__).parents[2] / "docs" / "reference" / "papers.md"


def main(argv: Sequence[str] | None = None) -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.papers", description=__doc__)
    parser.add_argument("--paper", nargs="+", choices=PAPERS, default=list(PAPERS))
    parser.add_argument("--runs", type=int, default=2000, help="data sets a setting (2000)")
    parser.add_argument("--seed", type=int, default=0, help="of the generated data (0)")
    parser.add_argument("--print", action="store_true", help="show the tables and write nothing")
    arguments = parser.parse_args(argv)
    if arguments.runs < 1 or arguments.seed < 0:
        parser.error("--runs must be at least 1, and --seed at least 0")
    for name in arguments.paper:
        text = PAPERS[name](arguments.runs, arguments.seed)
        if arguments.print:
            print(f"## {name}\n\n{text}\n", flush=True)
        else:
            page = markdown.replace_section(PAGE.read_text("utf-8"), name, text)
            PAGE.write_text(page, "utf-8")
            print(f"Wrote the {name} section of {PAGE.name}.", flush=True)


if __name__ == "__main__":
    main()
