"""Whether an object is of another package's class, without importing that package.

If it was never imported, the caller cannot have made one of its objects. The optional packages
are not type-checked, so an object that passes is `Any`.
"""

import sys
from typing import Any, TypeGuard


def is_instance(source: object, module: str, *classes: str) -> TypeGuard[Any]:
    imported = sys.modules.get(module)
    if imported is None:
        return False
    return isinstance(source, tuple(getattr(imported, name) for name in classes))


def is_pandas(source: object, *classes: str) -> TypeGuard[Any]:
    return is_instance(source, "pandas", *classes)


def is_polars(source: object, *classes: str) -> TypeGuard[Any]:
    return is_instance(source, "polars", *classes)
