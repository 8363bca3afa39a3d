"""numba's own cache of machine code, under names that keep it from serving the wrong code.

A plain `cache=True` has two faults.

- It watches only a kernel's own file, so it misses an edit to a helper or a constant in another.
- It numbers a function's versions, and lists them in an index without a lock. Two processes that
  save different signatures at once can both take number 1, and the index then gives one signature
  the code of the other. The same holds for two processors that share a folder.

numba names the files by the function's `__qualname__`. So each version gets a name of its own,
with a digest of all that went into it, and no index ever lists more than one.
"""

import hashlib
import inspect
import pickle
import threading
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path

import numba
from numba.core.dispatcher import Dispatcher
from numba.core.types import Type

from . import processor

_KERNELS = Path(__file__).parent
_PACKAGE = _KERNELS.parents[1]
_DIGEST_LENGTH = 16  # Hexadecimal digits. More would risk Windows's limit on a path's length.
# A kernel has one name at a time. The lock is shared, since one kernel may compile another.
_NAMING = threading.RLock()


def keep_on_disk(dispatcher: Dispatcher) -> None:
    """Cache each signature of a kernel, wherever numba finds a folder that it can write."""
    function = dispatcher.py_func
    folders = _source_folders(Path(inspect.getfile(function)))
    imported_sources = [_digest_at_import(folder) for folder in folders]
    load_or_compile = dispatcher.compile

    def compile_under_own_name(signature: tuple[Type, ...]) -> Callable[..., object]:
        # If files were edited since the import, the code may be a mixture of the two states.
        present_sources = [_digest_of_sources(folder) for folder in folders]
        target = (numba.__version__, processor.name(), processor.features())
        digest = _digest(repr((imported_sources, present_sources, target, signature)).encode())
        with _NAMING:
            function.__qualname__ = f"{function.__name__}_{digest}"
            with suppress(RuntimeError):  # With nowhere to write, each process compiles.
                dispatcher.enable_caching()
            try:
                return load_or_compile(signature)
            except (OSError, EOFError, pickle.UnpicklingError):  # A full disk, or a damaged file.
                cache_folder = Path(str(dispatcher.stats.cache_path))
                for path in cache_folder.glob(f"*{function.__qualname__}*"):
                    path.unlink(missing_ok=True)
                return load_or_compile(signature)

    dispatcher.compile = compile_under_own_name  # type: ignore[method-assign, assignment]


def _source_folders(file: Path) -> list[Path]:
    """Return where a kernel may take helpers and constants from: here, and its own layer."""
    if file.is_relative_to(_KERNELS):
        return [_KERNELS]
    layer = file.relative_to(_PACKAGE).parts[0]
    return [_KERNELS, _PACKAGE / layer]


@cache
def _digest_at_import(folder: Path) -> str:
    return _digest_of_sources(folder)


def _digest_of_sources(folder: Path) -> str:
    files = sorted(folder.rglob("[!.]*.py"))  # An editor's lock files begin with a dot.
    return _digest(b"".join(file.read_bytes() for file in files))


def _digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()[:_DIGEST_LENGTH]
