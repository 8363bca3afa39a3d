"""A cache of numba's machine code that never serves the wrong code, and never stops a run.

numba's own cache numbers its files and lists them in an index. A failed or concurrent write then
leaves the index pointing at code from another release, or for another processor. Here a file is
named by a digest of all that went into it, and begins with a checksum of that name and its content.

This module alone uses numba's private API. Whatever fails in it costs only a compilation.
"""

import hashlib
import os
import pickle
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import partial
from pathlib import Path
from typing import Any

import llvmlite
import numba
import numpy as np
import platformdirs
from llvmlite.binding import add_symbol, address_of_symbol, parse_assembly, parse_bitcode
from numba.core.caching import NullCache
from numba.core.compiler import CompileResult
from numba.core.environment import _rebuild_env
from numba.core.runtime import _nrt_python
from numba.core.serialize import dumps

from .files import TEMPORARY_SUFFIX, replacing
from .sources import source_digest

_SUFFIX = ".nbc"
_CLEARED_OUT = (_SUFFIX, ".nbi", TEMPORARY_SUFFIX)  # Release 1.0 left numba's indexes.
_DAYS_UNUSED = 30
_TOOLS = (
    sys.version,
    *(library.__version__ for library in (numba, llvmlite, np)),
    *(os.environ.get(setting) for setting in ("NUMBA_OPT", "NUMBA_BOUNDSCHECK")),
)


@contextmanager
def _never_failing() -> Iterator[None]:
    """As a decorator, it also covers a numba that calls with other arguments."""
    with suppress(Exception):
        yield


class CodeCache(NullCache):
    """One function's code. A dispatcher calls `load_overload` before it compiles a signature."""

    def __init__(self, function: Callable[..., Any], beside_sources: Path) -> None:
        self._function_name = function.__name__
        self._identity = _identity(function)
        self._beside_sources = beside_sources

    @_never_failing()
    def load_overload(self, signature: Any, context: Any) -> Any:
        name = self._file_name(signature, context)
        for folder in self._folders():
            if code := _read(folder / name):
                return _unpickled(code, context)
        return None

    @_never_failing()
    def save_overload(self, signature: Any, compiled: Any) -> None:
        if compiled.library.has_dynamic_globals:  # It holds addresses in this process.
            return
        name, code = self._file_name(signature, compiled.target_context), _pickled(compiled)
        for folder in self._folders():
            with suppress(OSError):
                folder.mkdir(parents=True, exist_ok=True)
                _clear_out(folder)
                with replacing(folder / name, shared=True) as stream:
                    stream.write(_checksum(name, code) + code)
                return

    def _file_name(self, signature: Any, context: Any) -> str:
        processor = context.codegen().magic_tuple()
        key = repr((self._identity, str(signature), processor, _TOOLS))
        return f"{self._function_name}-{hashlib.sha256(key.encode()).hexdigest()[:32]}{_SUFFIX}"

    def _folders(self) -> list[Path]:
        """Return where to look. The first folder that can be written gets new code."""
        if numba.config.CACHE_DIR:
            return [Path(numba.config.CACHE_DIR, "rankindep")]
        return [self._beside_sources, platformdirs.user_cache_path("numba", False) / "rankindep"]


def _pickled(compiled: Any) -> bytes:
    """Pickle the code, with a stand-in for its bitcode that has only the names of its symbols."""
    module = compiled.library._get_module_for_linking()
    symbols = [*module.functions, *module.global_variables]
    externals = [s.name for s in symbols if s.is_declaration and not s.name.startswith("llvm.")]
    own = [s.name for s in symbols if s.name.startswith("_Z") and not s.is_declaration]
    names = "".join(f'@"{name}" = global i8 0\n' for name in own)
    (name, kind, (code, bitcode)), *parts, environments = compiled._reduce()
    library = name, kind, (code, parse_assembly(names).as_bitcode())
    constants = [(each.consts, each.env_name) for each in environments]
    return dumps(([library, *parts], bitcode, externals, constants))


def _unpickled(code: bytes, context: Any) -> Any:
    """Load code without what only a compiler needs, which is most of the time of numba's own cache.

    That would import all that it can compile, and then compile its runtime, of which the code has a
    copy. It would also give each environment its module's globals, which only object mode reads,
    and parse the bitcode, which is for a kernel that calls this one and has yet to be compiled.
    """
    parts, bitcode, externals, constants = pickle.loads(code)
    for name in externals:
        if address := _nrt_python.c_helpers.get(name.removeprefix("NRT_")):
            add_symbol(name, address)
        elif not address_of_symbol(name):  # LLVM would abort, so do as numba does.
            context.refresh()
    environments = [_rebuild_env(__name__, *each) for each in constants]
    compiled = CompileResult._rebuild(context, *parts, environments)
    compiled.library._get_module_for_linking = partial(parse_bitcode, bitcode)
    return compiled


def _identity(value: Any) -> Any:
    """Describe a function by its sources and what it closes over, alike in every process."""
    value = getattr(value, "py_func", value)
    if not hasattr(value, "__closure__"):
        return dumps(value)
    enclosed = [_identity(cell.cell_contents) for cell in value.__closure__ or ()]
    place = (value.__module__, value.__qualname__, value.__code__.co_firstlineno)
    return place, source_digest(value.__module__), enclosed


def _checksum(name: str, code: bytes) -> bytes:
    return hashlib.sha256(name.encode() + code).digest()


def _read(path: Path) -> bytes | None:
    """Return the code in a sound file, and mark the file as in use."""
    try:
        with path.open("rb") as stream:
            checksum, code = stream.read(hashlib.sha256().digest_size), stream.read()
    except OSError:
        return None
    with suppress(OSError):
        os.utime(path)
    return code if checksum == _checksum(path.name, code) else None


def _clear_out(folder: Path) -> None:
    """Remove code by its age: another processor or install may still use what this one cannot."""
    oldest = time.time() - _DAYS_UNUSED * 86_400
    for path in folder.iterdir():
        with suppress(OSError):
            if path.name.endswith(_CLEARED_OUT) and path.stat().st_mtime < oldest:
                path.unlink()
