"""A setting of the whole process that several calls may need at once."""

import threading
from collections.abc import Callable
from contextlib import AbstractContextManager, ExitStack


class SharedSetting:
    """The first call to enter makes the setting, and the last to leave puts back the user's own.

    If each call did both, one that began during another would save our setting as the user's.

    Args:
        setting: Returns a context that makes the setting and undoes it.
    """

    def __init__(self, setting: Callable[[], AbstractContextManager[object]]) -> None:
        self._setting = setting
        self._lock = threading.RLock()
        self._calls = 0
        self._undo = ExitStack()

    def __enter__(self) -> None:
        with self._lock:
            if self._calls == 0:
                self._undo.enter_context(self._setting())
            self._calls += 1

    def __exit__(self, *exception: object) -> None:
        with self._lock:
            self._calls -= 1
            if self._calls == 0:
                self._undo.close()
