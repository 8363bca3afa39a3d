"""From a matrix to its matrix of coefficients. No variable is left out unless asked."""

import numpy as np

from rankindep_cli._analysis.correlation.entries import Entries
from rankindep_cli._analysis.correlation.result import CorrResult
from rankindep_cli._data.matrix import Matrix
from rankindep_cli._data.missing import select_usable
from rankindep_cli._data.ranking import check_rows, rank_all
from rankindep_cli._pairs.coefficients import COEFFICIENTS, least_n
from rankindep_cli._runtime.errors import RankindepError
from rankindep_cli._runtime.memory import require_memory
from rankindep_cli._runtime.resources import Resources
from rankindep_cli._runtime.wording import counted, quote_some

_TIE_AWARE = {
    "tau": "The data have ties, so tau is Kendall's tau-b.",
    "rho": "The data have ties, so rho is that of mid-ranks.",
    "xi": "The data have ties. Xi follows Chatterjee's rule for ties in y, and ties in x were "
    "broken at random, so it varies with --seed.",
}


def correlate(
    matrix: Matrix,
    coefficient: str,
    ties: str | None,
    missing: str,
    seed: int,
    resources: Resources,
) -> CorrResult:
    missing = "pairwise" if missing == "auto" else missing
    usable, _ = select_usable(matrix, missing, keep_constant=True)
    p, n = usable.values.shape
    if p < 2:
        raise RankindepError(
            f"corr needs at least 2 variables, and there {'is 1' if p else 'are none'}. Check the "
            "file, --columns and --missing; if the variables are in rows, use --transpose."
        )
    ranked = rank_all(usable, ties="error" if ties == "error" else "keep", seed=seed)
    check_rows(ranked, matrix.values.shape[1], least_n(coefficient), coefficient)
    require_memory(
        9 * p * p,
        f"A matrix of {p:,} by {p:,} coefficients",
        "Choose variables with --columns, or let `rankindep test --out` list the dependent pairs.",
    )

    notes = list(usable.notes)
    keeps_ties = COEFFICIENTS[coefficient].keeps_ties and ties != "random"
    if ranked.mirrored is not None:
        broken = f"Ties were broken at random, so {coefficient} varies with --seed."
        notes.append(_TIE_AWARE[coefficient] if keeps_ties else broken)
    present = ~np.isnan(usable.values) | (missing == "random")
    if gaps := int(present.size - present.sum()):
        notes.append(f"With {counted(gaps, 'missing cell')}, each pair uses the rows both have.")

    entries = Entries(coefficient, keeps_ties, ranked.ranks, ranked.mirrored, present)
    values = entries.matrix(resources)
    values.flags.writeable = False
    notes += _undefined_notes(values, usable.names, least_n(coefficient))
    return CorrResult(coefficient, n, p, seed, tuple(notes), usable.names, values)


def _undefined_notes(values: np.ndarray, names: tuple[str, ...], least: int) -> list[str]:
    undefined = np.isnan(values)
    flat = undefined.diagonal()
    notes = []
    if flat.any():
        notes.append(
            f"The entries of {quote_some([names[j] for j in np.flatnonzero(flat)])} are empty: "
            f"the same value throughout, or fewer than {least} values."
        )
    if pairs := int(undefined.sum() - flat.sum() * (2 * len(flat) - flat.sum())) // 2:
        notes.append(
            f"The entries of {counted(pairs, 'pair')} are empty: they share fewer than {least} "
            "rows, or one does not vary in the rows they share."
        )
    return notes
