"""What does not belong is left out, what is ambiguous stops the run, and the rest is left be."""

import numpy as np
import pytest

from rankindep_cli._reading import ReadOptions
from tests.reading.checks import advised, assumptions, cautions, notes, read_matrix, variables

RNG = np.random.default_rng(0)
VALUES = RNG.normal(50, 10, (12, 3)).round(2)
DATES = [f"2024-01-{day:02}" for day in range(1, 13)]
NAMES = [f"s{i}" for i in range(12)]


def text(header, names, values):
    rows = ([name, *row] for name, row in zip(names, np.asarray(values).tolist(), strict=True))
    return "".join(",".join(map(str, row)) + "\n" for row in (header.split(","), *rows))


@pytest.mark.parametrize(
    ("names", "extra"),
    [
        (NAMES, {"Mean": VALUES.mean(0).round(1), "SD": VALUES.std(0, ddof=1).round(2)}),
        (NAMES, {"Grand Total": VALUES.sum(0), "Average": VALUES.mean(0)}),
        (NAMES, {"min": VALUES.min(0), "median": np.median(VALUES, 0), "max": VALUES.max(0)}),
        (NAMES, {"Mean": [7, 7, 7]}),
        (NAMES, {"": VALUES.sum(0).round(2)}),
        (NAMES, {"World": VALUES.sum(0).round(2)}),
        (NAMES, {"__no_feature": [7, 8, 9], "__ambiguous": [0, 1, 2]}),
        (DATES, {"Weight": [1, 2, 3]}),
        (DATES, {"Average": [1, 2, 3]}),
        (range(2001, 2013), {"Change": [1, 2, 3]}),
    ],
)
def test_rows_that_certainly_are_no_data(read, names, extra):
    matrix = read(text(",a,b,c", [*names, *extra], [*VALUES, *extra.values()]))
    assert matrix.values.T.tolist() == VALUES.tolist()
    assert "Left out" in notes(matrix)
    assert not cautions(matrix)


@pytest.mark.parametrize(
    ("names", "at", "name"),
    [(DATES, 5, "see note"), (DATES, 12, "12-day avg")],
)
def test_doubtful_row_is_kept_until_excluded(read, names, at, name):
    content = text(
        "k,a,b,c", np.insert(np.array(names, object), at, name), np.insert(VALUES, at, 7, 0)
    )
    matrix = read(content)
    assert matrix.values.shape == (3, 13)
    assert "stands among dates" in assumptions(matrix)
    assert read(content, exclude=[name]).values.T.tolist() == VALUES.tolist()


@pytest.mark.parametrize("name", ["MAX", "SD", "Min", "N", "ALL", "control"])
def test_a_gene_or_a_state_is_no_summary(read, name):
    matrix = read(text("k,a,b,c", [*NAMES[1:], name], VALUES))
    assert (matrix.values.shape, assumptions(matrix)) == ((3, 12), "")


def test_column_of_totals(read):
    content = text("k,a,b,c,Total", NAMES, np.c_[VALUES, VALUES.sum(1).round(2)])
    assert read(content, transpose=True).values.tolist() == VALUES.tolist()
    assert read(content).names == ("a", "b", "c")
    assert read(content, columns="a,Total").names == ("a", "Total")
    assert read(content, as_is=True).names == ("a", "b", "c", "Total")


def test_a_total_of_some_columns_is_left_out_only_if_it_is_one(read):
    for last, is_kept in (VALUES[:, :2].sum(1).round(2), False), (VALUES[::-1, 0], True):
        matrix = read(text("k,a,b,c,total_score", NAMES, np.c_[VALUES, last]))
        assert ("total_score" in matrix.names) == is_kept


@pytest.mark.parametrize(
    ("heading", "numbers", "is_kept"),
    [
        ("id", range(12), False),
        ("Patient", np.arange(12) // 3 + 1001, False),
        ("school_id", np.arange(12) // 6, False),
        ("sample", range(12), False),
        ("Date", 45292 + np.arange(12), False),
        ("date", 20240101 + np.arange(12), False),
        ("year", 2001 + np.arange(12), False),
        ("time", 1949 + np.arange(12) / 12, False),
        ("k", range(12), True),
        ("time", range(12), True),
        ("month", 1 + np.arange(12), True),
        ("cases", range(12), True),
        ("protein", range(12), True),
        ("patient", np.arange(12) % 2, True),
        ("family", np.arange(12) % 5, True),
    ],
)
def test_ids_and_dates_are_left_out_unless_named(read, heading, numbers, is_kept):
    content = text(f"a,b,c,{heading}", VALUES[:, 0], np.c_[VALUES[:, 1:], numbers])
    matrix = read(content)
    assert (heading in matrix.names, heading in assumptions(matrix)) == (is_kept, not is_kept)
    assert heading in read(content, columns=["a", heading]).names
    assert heading in read(content, as_is=True).names


def test_a_year_stays_if_there_would_be_nothing_to_test_without_it(read):
    assert read(text("year,a", range(2001, 2013), VALUES[:, :1])).names == ("year", "a")


@pytest.mark.parametrize(
    ("values", "codes"),
    [
        (RNG.normal(0, 3, 60), [-99]),
        (RNG.normal(0, 35, 60).clip(-90), [-99.99]),
        (RNG.normal(0, 3, 60), [-999, -99.99]),
        (RNG.lognormal(5, 1, 60), [-200]),
        (RNG.normal(20, 5, 60), [9999.9]),
        (RNG.integers(18, 80, 60), [999]),
        (RNG.integers(1, 6, 60), [9]),
        (RNG.integers(1, 8, 60), [98, 99]),
        (RNG.integers(1, 6, 60), [-1]),
        (RNG.integers(1, 6, 60), [-9, -8]),
        (RNG.normal(0, 3, 60).astype(np.float32), [-99.9]),
    ],
)
def test_codes_for_missing(values, codes):
    data = np.c_[values, values[::-1]]
    data[: 4 * len(codes), 0] = np.repeat(codes, 4)
    matrix = read_matrix(data, ReadOptions())
    assert np.argwhere(np.isnan(matrix.values)).tolist() == [[0, i] for i in range(4 * len(codes))]
    assert all(str(code) in assumptions(matrix) for code in codes)
    assert not np.isnan(read_matrix(data, ReadOptions(as_is=True)).values).any()


def test_an_age_of_99_stays_where_an_answer_of_99_goes():
    ages, answers = np.linspace(40, 99, 60), RNG.integers(1, 6, (60, 4))
    answers[:5] = 99
    matrix = read_matrix(np.c_[ages, answers], ReadOptions())
    assert np.isnan(matrix.values).sum(axis=1).tolist() == [0, 5, 5, 5, 5]


def test_code_for_missing_in_a_covariate(study):
    found = study(text("age,a,b,c", [30, -99, 41, 52, -99, 33] * 2, VALUES), given="age")
    assert np.isnan(found.given[0].values).tolist() == [False, True, False] * 4


@pytest.mark.parametrize("shape", [(12, 4), (40, 10), (300, 30), (30, 2000)])
def test_ordinary_data_has_no_code_for_missing(shape):
    rng = np.random.default_rng(shape)
    for data in (
        rng.poisson(rng.uniform(0, 8, shape[1]), shape),
        rng.negative_binomial(0.3, 0.15, shape),
        rng.negative_binomial(0.1, 0.3, shape),
        rng.integers(1, 10, shape),
        rng.integers(-1, 2, shape),
        rng.integers(-9, 10, shape),
        rng.integers(0, 100, shape),
        rng.normal(0, 3, shape).round(),
        rng.normal(90, 10, shape).clip(0, 99).round(),
        np.log2(rng.poisson(3, shape) + 0.5),
    ):
        assert not np.isnan(read_matrix(data, ReadOptions()).values).any()


def genes(header):
    return text(
        f"gene,{header}", NAMES, np.random.default_rng(1).uniform(1, 9, (12, header.count(",") + 1))
    )


@pytest.mark.parametrize(
    ("header", "samples"),
    [
        ("Score,Intensity,Intensity A,Intensity B,Intensity C", 3),
        (",".join(f"{k} {s}" for k in ("Peptides", "iBAQ", "LFQ intensity") for s in "ABCD"), 4),
        ("Coverage [%],# PSMs,Abundance: F1,Abundance: F2,Abundance: F3", 3),
        (",".join(f"{s}_{k}" for s in "ABC" for k in ("count", "TPM")), 3),
        ("row m/z,row retention time,a.mzML Peak area,b.mzML Peak area,c.mzML Peak area", 3),
        ("Length,wt_1,wt_2,wt_3,ko_1,ko_2,ko_3", 6),
        ("baseMean,log2FoldChange,padj,S1,S2,S3,S4", 4),
    ],
)
def test_sample_columns_among_other_measures(read, refusal, header, samples):
    options = advised(refusal(genes(header), transpose=True))
    matrix = read(genes(header), transpose=True, **options)
    assert (matrix.values.shape, cautions(matrix)) == ((12, samples), "")


@pytest.mark.parametrize(
    "header",
    [
        "Control 1,Control 2,Control 3,Treated 1,Treated 2,Treated 3",
        "tumor_1,tumor_2,tumor_3,tumor_4,normal",
        "WT count 1,WT count 2,WT count 3,KO count 1,KO count 2",
        "high fold 1,high fold 2,high fold 3,low fold 1,low fold 2",
        "RT_a,RT_b,RT_c,cold_a,cold_b,cold_c",
        "start_a,start_b,start_c,end_a,end_b,end_c",
        "liver,lung,heart,input",
    ],
)
def test_samples_in_groups_are_all_samples(read, header):
    assert cautions(read(genes(header), transpose=True)) == ""


def long_text(header, rows, columns):
    cells = (
        (row, column, VALUES[i, j])
        for i, row in enumerate(rows)
        for j, column in enumerate(columns)
    )
    return header + "\n" + "".join(f"{a},{b},{c}\n" for a, b, c in cells)


@pytest.mark.parametrize(
    "content",
    [
        long_text("id,variable,value", range(12), "abc"),
        long_text("year,land,gdp", range(2000, 2012), "abc"),
    ],
)
def test_long_table_with_numbered_observations(read, refusal, content):
    matrix = read(content, **advised(refusal(content)))
    assert variables(matrix) == dict(zip("abc", VALUES.T.tolist(), strict=True))


def test_a_design_is_not_long(read, study):
    assert not cautions(study(long_text("subject,drug,y", NAMES, "abc"), x="drug").matrix)
    visits = text("subject,visit,a,b,c", [f"s{i // 3},v{i % 3}" for i in range(12)], VALUES)
    assert not cautions(read(visits))


@pytest.mark.parametrize("mark", "|;")
def test_clades_beside_their_ancestors(read, refusal, mark):
    species = [f"k__B{mark}g__G{k // 2}{mark}s__S{k}" for k in range(6)]
    names = [f"k__B{mark}g__G{k}" for k in range(3)] + species
    content = text("clade," + ",".join(NAMES), names, RNG.random((9, 12)).round(3))
    options = advised(refusal(content, transpose=True))
    matrix = read(content, transpose=True, **options)
    assert (list(matrix.names), cautions(matrix)) == (species, "")


def test_a_value_beside_very_few_others_is_no_code(read):
    weights = ["61", "63", "62", "88"] + [""] * 8
    assert not assumptions(read(text("k,a,b,c,weight", NAMES, np.c_[VALUES, weights])))


def test_family_ids_are_no_reason_to_transpose(read):
    header = "FID," + ",".join(f"rs{k}_T" for k in range(5))
    matrix = read(text(header, [f"S{k}" for k in range(300)], RNG.integers(0, 3, (300, 5))))
    assert "--transpose" not in notes(matrix)
