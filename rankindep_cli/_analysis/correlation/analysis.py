"""From a matrix to its matrix of coefficients. No variable is left out unless asked."""

import numpy as np

from rankindep_cli._analysis.correlation.entries import Entries
from rankindep_cli._analysis.correlation.options import CorrOptions
from rankindep_cli._analysis.correlation.result import CorrResult
from rankindep_cli._data.matrix import Study
from rankindep_cli._data.missing import apply_missing_mode, gap_notes, is_constant
from rankindep_cli._data.ranking import check_rows, chunks, rank, refuse_ties
from rankindep_cli._data.sample import Sample
from rankindep_cli._pairs.coefficients import COEFFICIENTS, least_n
from rankindep_cli._runtime.errors import RankindepError
from rankindep_cli._runtime.memory import require_memory
from rankindep_cli._runtime.resources import Resources
from rankindep_cli._runtime.wording import counted, quote_some

_BYTES_WITH_PAIRS = 100  # For each entry.
_TIE_AWARE = {
    "tau": "The data have ties, so tau is Kendall's tau-b.",
    "rho": "The data have ties, so rho is that of mid-ranks.",
    "xi": "The data have ties. Xi follows Chatterjee's rule for ties in y, and ties in x were "
    "broken at random, so it varies with --seed.",
}


def correlate(study: Study, options: CorrOptions, resources: Resources) -> CorrResult:
    sample, coefficient, missing = Sample.of(study), options.coef, options.missing
    apply_missing_mode(sample, missing, keep_constant=True)
    first, second = sample.first, None if sample.split is None else len(sample.names) - sample.first
    if first < (2 if second is None else 1) or second == 0:
        raise RankindepError(
            f"corr needs at least 2 variables, one from each table if there are two, and has "
            f"{len(sample.names)}. Check the file, --columns and --missing; if the variables are "
            "in rows, use --transpose."
        )
    check_rows(sample, least_n(coefficient), coefficient)
    least = max(least_n(coefficient), options.min_rows or 0)
    if least > sample.n:
        raise RankindepError(
            f"--min-rows {least} leaves no entry, since there are {sample.n:,} rows. Use fewer."
        )
    if options.ties == "error":
        refuse_ties(sample)
    require_memory(
        (_BYTES_WITH_PAIRS if options.pairs else 9) * first * (second or first),
        f"A matrix of {first:,} by {second or first:,} coefficients",
        "Choose variables with --columns, or let `rankindep test --out` list the dependent pairs.",
    )

    ranked = rank(sample.values, options.seed, keep_ties=True, keep_gaps=missing != "random")
    keeps_ties = COEFFICIENTS[coefficient].keeps_ties and options.ties != "random"
    notes = sample.notes
    notes += gap_notes(sample, missing)
    if ranked.tied_cells.any():
        broken = f"Ties were broken at random, so {coefficient} varies with --seed."
        notes.append(_TIE_AWARE[coefficient] if keeps_ties else broken)

    entries = Entries(coefficient, keeps_ties, ranked.ranks, ranked.codes, second and first)
    values = entries.matrix(resources)
    if options.min_rows and missing == "pairwise":
        _empty_below(least, values, sample)
    values.flags.writeable = False
    notes += _undefined_notes(values, sample, least)
    pairs = None
    if options.pairs:
        from rankindep_cli._analysis.correlation.pairs import pairs_table

        pairs = pairs_table(values, entries, sample, options, resources)
    names, against = sample.names[:first], sample.names[first:] or None
    return CorrResult(
        coefficient,
        sample.n,
        first,
        options.seed,
        tuple(notes),
        names,
        values,
        second,
        against,
        pairs,
    )


def _empty_below(least: int, values: np.ndarray, sample: Sample) -> None:
    present = (~np.isnan(sample.values)).astype(np.float64)
    for part in chunks(values):
        values[part][present[: len(values)][part] @ present[-values.shape[1] :].T < least] = np.nan


def _undefined_notes(values: np.ndarray, sample: Sample, least: int) -> list[str]:
    names = sample.names
    flat = is_constant(sample.values) | ((~np.isnan(sample.values)).sum(axis=1) < least)
    undefined = np.isnan(values) & ~flat[: len(values), None] & ~flat[-values.shape[1] :]
    notes = []
    flat &= np.isnan(values).all(axis=1) if sample.split is None else True
    if flat.any():
        notes.append(
            f"The entries of {quote_some([names[j] for j in np.flatnonzero(flat)])} are empty: "
            f"the same value throughout, or fewer than {least} values."
        )
    if pairs := int(undefined.sum()) // (2 if sample.split is None else 1):
        notes.append(
            f"The entries of {counted(pairs, 'pair')} are empty: they share fewer than {least} "
            "rows, or one does not vary in the rows they share."
        )
    return notes
