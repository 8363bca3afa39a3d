"""A message that can reach a Python user names keywords, so it spells no flag of its own."""

import ast
import re

import pytest

from tests.support import ROOT

PACKAGE = ROOT / "rankindep_cli"
ONLY_FOR_THE_COMMAND = (
    "_cli/",
    "_api/options.py",  # The help of the flags.
    "_report/text/catalogue.py",
    "_report/text/inspection.py",
    "_runtime/option_names.py",
)
FLAG = re.compile(r"(?<![\w-])--[a-z]")
WHOLE_COMMAND = re.compile(r"rankindep build-table|dask worker|biom convert")


def texts_with_flags(source):
    """Return the strings that spell a flag, but for docstrings and commands to be pasted."""
    found = []

    def visit(node):
        if isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant):
            return
        if isinstance(node, ast.Constant | ast.JoinedStr):
            text = ast.unparse(node)
            if FLAG.search(text) and not WHOLE_COMMAND.search(text):
                found.append(text)
            return
        for child in ast.iter_child_nodes(node):
            visit(child)

    visit(ast.parse(source))
    return found


def test_flags_are_written_by_option():
    found = {}
    for path in PACKAGE.rglob("*.py"):
        name = path.relative_to(PACKAGE).as_posix()
        if not name.startswith(ONLY_FOR_THE_COMMAND):
            found[name] = texts_with_flags(path.read_text(encoding="utf-8"))
    assert len(found) > 100
    assert {name: texts for name, texts in found.items() if texts} == {}


@pytest.mark.parametrize("source", ['raise Error("Add --serial.")', 'note = f"Give --sep {sep}."'])
def test_a_spelt_flag_would_be_noticed(source):
    assert len(texts_with_flags(source)) == 1
