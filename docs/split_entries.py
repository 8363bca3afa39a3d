"""For the API reference: give each name of a docstring's entry `a, b: text` an entry of its own."""

import re
from typing import Any

import griffe

SHARED_ENTRY = re.compile(r"^    ((?:[\w*]+,\s+)+[\w*]+):(.*(?:\n        .*)*)", re.MULTILINE)


class SplitEntries(griffe.Extension):
    def on_instance(self, *, obj: griffe.Object, **_: Any) -> None:
        if obj.docstring:
            obj.docstring.value = SHARED_ENTRY.sub(_one_for_each_name, obj.docstring.value)


def _one_for_each_name(entry: re.Match[str]) -> str:
    return "\n".join(f"    {name.strip()}:{entry[2]}" for name in entry[1].split(","))
