"""`build_table`: simulating a null table ahead of its use."""

from pathlib import Path

from rankindep_cli._analysis.results import TableResult
from .aliases import FilePath, Names
from .calls import checked
from .options import BUILD_OPTIONS
from .running import resources_for, working_with


@checked(BUILD_OPTIONS)
def build_table(
    n: int,
    p: int,
    *,
    method: Names | None = None,
    draws: int | None = None,
    seed: int = 0,
    out: FilePath | None = None,
    threads: int | None = None,
    scheduler: str | None = None,
    cache_dir: FilePath | None = None,
    progress: bool = False,
) -> TableResult:
    """Simulate the null table for n observations of p variables, and store it for `test`.

    Only what is missing is simulated, and it is saved as it goes, so an interrupted call resumes.

    Args:
        n: The number of observations.
        p: The number of variables.
        method: The methods it should serve. By default all but the three slow `ld-t-*` ones.
        draws: The number of draws, 4,999 by default.
        out: A folder for the table, in place of the cache. `test` finds it by `cache_dir`.
        seed, threads, scheduler, cache_dir, progress: As for `test`.

    Raises:
        RankindepError: For a wrong option, or a table that cannot be stored.

    Examples:
        >>> import rankindep_cli
        >>> table = rankindep_cli.build_table(20, 10, method="hcl-tau")
        >>> table.path.name, table.draws
        ('table-n20-p10-seed0.parquet', 4999)
    """
    from rankindep_cli._analysis.tables import build

    methods = tuple(method or ())
    folder = None if out is None else Path(out)
    resources = resources_for(threads, progress, scheduler, cache_dir)
    with working_with(resources):
        return build(n, p, methods, draws, seed, folder, resources)
