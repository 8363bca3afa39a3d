"""Filling the page's templates, with as many findings as the file has room for."""

import re
from os import PathLike
from pathlib import Path

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from rankindep_cli._analysis.results import CompareResult, NetworkResult, Result
from rankindep_cli._runtime.option_names import option
from rankindep_cli._runtime.wording import routine_notes, visible
from ..references import cited_in
from ..sentences import common, groups
from .contents import contents_of
from .material import PageResult, material_of
from .methods import methods_paragraph
from .network import drawing_of
from .summary import summary_of

MOST_BYTES = 9_900_000  # A page must pass as an attachment of ten megabytes.
_SHRINKING = 0.7  # A page that is too large is made again with this share of its contents.
_MOST_ATTEMPTS = 30  # By then it holds no contents at all.
_LONGEST_TEXT = 20_000  # A single name or note must not fill the file.
# The folders of a quoted path. A note on the cache may name its place, which is not for sharing.
_FOLDERS = re.compile(r"(?<=')(/|[A-Z]:\\)[^']*[/\\]")


def write_page(result: PageResult, path: str | PathLike[str], command: str, version: str) -> None:
    """Write the page of a result that still holds its data.

    Args:
        result: That of `test`, `screen`, `network` or `compare`.
        path: The file to write.
        command: The command or call that gave the result, for the reader to repeat.
        version: The package's version.
    """
    material = material_of(result)
    methods = methods_paragraph(result, version)
    context = {
        "result": result,
        "summary": summary_of(result),
        "material": material,
        "network": drawing_of(result) if isinstance(result, NetworkResult) else None,
        "compared": result if isinstance(result, CompareResult) else None,
        "is_adjusted": common.is_adjusted(result),
        "conditions": common.conditions(result),
        "groups_legend": f"{groups.ON_OPPOSED} {groups.NO_GUARANTEE}",
        "out_option": option("out", "FILE"),
        "notes": _routine_notes(result),
        "methods": methods,
        "references": cited_in(methods),
        "command": command,
    }
    template = _environment().get_template("page.html")
    for attempt in range(_MOST_ATTEMPTS):
        contents = contents_of(material, result.seed, share=_SHRINKING**attempt)
        page = template.render(context, contents=contents).encode(errors="backslashreplace")
        if len(page) <= MOST_BYTES:
            break
    Path(path).write_bytes(page)


def _environment() -> Environment:
    """Return the templates, in which every value is escaped unless it is marked as markup."""
    environment = Environment(
        loader=PackageLoader(__package__),
        autoescape=True,
        undefined=StrictUndefined,
        finalize=_as_shown,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters["number"] = "{:,}".format
    return environment


def _as_shown(value: object) -> object:
    """Show a text's control characters, and cut one that is far too long."""
    if isinstance(value, str) and not isinstance(value, Markup):
        return visible(value[:_LONGEST_TEXT])
    return value


def _routine_notes(result: Result) -> list[str]:
    return [_FOLDERS.sub("", note) for note in routine_notes(result)]
