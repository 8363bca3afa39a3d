"""Building a null table ahead of its use."""

from pathlib import Path

from rankindep_cli._analysis.methods import METHODS
from rankindep_cli._analysis.mutual.options import check_method_names, check_work
from rankindep_cli._analysis.tables.building import TableResult, build
from rankindep_cli._api import FilePath, Names, checks, working
from rankindep_cli._nulls.statistics import Shape
from rankindep_cli._nulls.tables import DEFAULT_DRAWS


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
    n, p, seed = checks.whole("--n", n), checks.whole("--p", p), checks.whole("--seed", seed)
    draws = checks.whole_or_none("--draws", draws) or DEFAULT_DRAWS
    methods = checks.method_names(method)
    check_method_names(methods)
    for name in METHODS.keys() & methods:
        check_work(METHODS[name], Shape(n, p))
    resources = checks.resources(threads, scheduler, cache_dir, progress)
    with working(resources):
        return build(n, p, methods, draws, seed, None if out is None else Path(out), resources)
