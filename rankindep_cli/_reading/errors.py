"""The error that says which of several sources is at fault."""

from rankindep_cli._runtime.wording import RankindepError


class SourceError(RankindepError):
    """The sample sheet or the second table cannot be read.

    Attributes:
        source: That sheet or table as the caller gave it: a path, '-', or data in memory.
    """

    def __init__(self, message: str, source: object = None) -> None:
        super().__init__(message)
        self.source = source
