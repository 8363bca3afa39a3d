"""A digest of a module's source, together with all that it imports from its own package."""

import ast
import hashlib
import re
import sys
from collections.abc import Iterator
from functools import cache
from importlib.util import resolve_name
from typing import Any

_FUNCTION = re.compile(r"^(?:@.*\n)*def .*\n(?:[ )].*\n|\n)*", re.MULTILINE)


@cache
def source_digest(module: str) -> str:
    """Digest a loaded module and those that it imports, however indirectly.

    Each file is read once in a process. So ask while the module is being imported, and the digest
    describes the code that runs, even if the files are upgraded later.
    """
    digests, waiting = dict[str, str](), [module]
    while waiting:
        name = waiting.pop()
        if name not in digests:
            digests[name], imported = _read(name)
            waiting += imported
    return hashlib.sha256(repr(sorted(digests.items())).encode()).hexdigest()


@cache
def _read(name: str) -> tuple[str, list[str]]:
    """Return the digest of one module alone, and the modules of its package that it imports."""
    spec: Any = sys.modules[name].__spec__
    source = spec.loader.get_source(spec.name)
    package = name.partition(".")[0]
    imported = [
        module
        for module in _imports(_outline(source), spec.parent)
        if module.partition(".")[0] == package and module in sys.modules
    ]
    return hashlib.sha256(source.encode()).hexdigest(), imported


def _outline(source: str) -> ast.AST:
    """Parse a module without its functions, which would take a twentieth of a short run."""
    try:
        return ast.parse(_FUNCTION.sub("", source))
    except SyntaxError:
        return ast.parse(source)


def _imports(node: ast.AST, parent: str) -> Iterator[str]:
    """Yield the modules that are imported outside functions: only they can supply globals."""
    if isinstance(node, ast.Import):
        yield from (alias.name for alias in node.names)
    elif isinstance(node, ast.ImportFrom):
        origin = resolve_name("." * node.level + (node.module or ""), parent)
        for alias in node.names:
            submodule = f"{origin}.{alias.name}"
            yield submodule if submodule in sys.modules else origin
    elif not isinstance(node, ast.FunctionDef):
        for child in ast.iter_child_nodes(node):
            yield from _imports(child, parent)
