"""Results of a method that are kept for as long as its object is, and no longer."""

from collections.abc import Callable
from functools import wraps
from typing import Any, TypeVar, cast

Method = TypeVar("Method", bound=Callable[..., Any])


def remembered(method: Method) -> Method:
    """Make a method run once for each object and each set of positional arguments.

    `functools.cache` would keep the object alive: for good on the class, and until Python next
    looks for cycles on a bound method. A loop over analyses would then fill the memory.
    """

    @wraps(method)
    def look_up(self: object, *arguments: object) -> object:
        results = vars(self).setdefault("_remembered", {})
        key = method.__name__, arguments
        if key not in results:
            results[key] = method(self, *arguments)
        return results[key]

    return cast(Method, look_up)
