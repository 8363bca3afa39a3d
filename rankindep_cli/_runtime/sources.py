"""A digest of a module's source, together with all that it imports from its own package."""

import hashlib
import re
import sys
from functools import cache
from importlib.util import resolve_name
from typing import Any

# Parsing the modules would take a twentieth of a short run. No import in a function gives a global.
_DEFINITION_OR_COMMENT = re.compile(r"\n(?:def|class) .*(?:\n[ )].*|\n(?=\n))*|#.*")
_IMPORT = re.compile(r"\n *(?:from (\S+) )?import (\([^)]*|.*)")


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
def _read(name: str) -> tuple[str, set[str]]:
    """Return the digest of one module alone, and the modules of its package that it imports."""
    spec: Any = sys.modules[name].__spec__
    source, imported = spec.loader.get_source(spec.name), set()
    for origin, names in _IMPORT.findall(_DEFINITION_OR_COMMENT.sub("", f"\n{source}")):
        origin = resolve_name(origin, spec.parent)
        for word in re.findall(r"[\w.*]+", names):
            submodule = f"{origin}.{word}".lstrip(".")
            imported.add(submodule if submodule in sys.modules else origin)
    ours = {each for each in imported if each.partition(".")[0] == name.partition(".")[0]}
    return hashlib.sha256(source.encode()).hexdigest(), ours & sys.modules.keys()
