"""The errors of reading that tell a caller something beside their message."""

from rankindep_cli._runtime.wording import RankindepError


class SourceError(RankindepError):
    """The sample sheet or the second table cannot be read.

    Attributes:
        source: That sheet or table as the caller gave it: a path, '-', or data in memory.
    """

    def __init__(self, message: str, source: object = None) -> None:
        super().__init__(message)
        self.source = source


class DialectError(RankindepError):
    """The way out is to name the separator, the encoding or the table.

    Those options never apply to a sample sheet, whose errors therefore need other advice.
    """
