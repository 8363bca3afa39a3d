"""The options that only the command line has."""

from rankindep_cli._api.options import Option, Panel
from rankindep_cli._api.values import Number, Positional, Switch, Word

PRINTING = {
    "format": Option(Panel.OUTPUT, Word("text", "json"), "text or json."),
    "quiet": Option(Panel.OUTPUT, Switch(), "No progress or notes on standard error."),
}

LISTING = PRINTING | {
    "format": Option(Panel.OUTPUT, Word("text", "json", "tsv"), "text, json or tsv.")
}

TABLES = PRINTING | {
    "file": Option(Panel.COMMON, Positional("FILE"), "A table's file; or give --n and --p."),
    "all": Option(Panel.COMMON, Switch(), "Remove every cached table."),
    "older_than": Option(
        Panel.COMMON, Number("DAYS", least=0, example=90), "Remove those written so long ago."
    ),
}
