import pytest

from rankindep_cli._reading import ReadOptions
from rankindep_cli._runtime.wording import RankindepError
from tests.reading.checks import notes, variables

TEXT = 'a1,a2,"b, c",d[0],d0\n1,2,3,4,5\n'
GENES = "gene\ts1\ts2\twidth\nA\t1\t2\t900\nB\t4\t3\t800\n"


@pytest.mark.parametrize(
    ("options", "names"),
    [
        ({"columns": ("a*",)}, ("a1", "a2")),
        ({"columns": ("a2, d0", "a1")}, ("a1", "a2", "d0")),
        ({"columns": ("b, c", "d[0]")}, ("b, c", "d[0]")),
        ({"columns": "a*", "exclude": "?1"}, ("a2",)),
        ({"exclude": ("a[12],d*",)}, ("b, c",)),
    ],
)
def test_names_and_globs(read, options, names):
    assert read(TEXT, **options).names == names


def test_unmatched_name_gets_a_suggestion(refusal):
    assert "Did you mean 'width'?" in refusal(GENES, exclude=("widht",))
    assert "leave no columns" in refusal(TEXT, exclude=("*",))


def test_excluded_column_may_hold_anything(read):
    assert read("a,b\n1,2\n3,oops\n", exclude=("b",)).names == ("a",)


def test_columns_are_chosen_before_turning_and_rows_keep_their_names(read, refusal):
    assert variables(read(GENES, transpose=True, columns=("s*",))) == {"A": [1, 2], "B": [4, 3]}
    assert "'width' looks like" in refusal(GENES, transpose=True)


def test_numeric_ids_name_the_rows_of_a_turned_file(read):
    matrix = read("gene_id,s1,s2\n007,1,2\n12,4,3\n", transpose=True)
    assert variables(matrix) == {"007": [1, 2], "12": [4, 3]}


def test_repeated_row_names_are_numbered(read):
    matrix = read("gene,s1,s2\nA,1,2\nA,4,3\n", transpose=True)
    assert matrix.names == ("A", "A_2")
    assert "more than once" in notes(matrix)


@pytest.mark.parametrize("sep", ["tab", "\\t", "\t", "space"])
def test_spellings_of_sep(read, sep):
    assert read("a\tb\n1\t2\n", sep=sep).names == ("a", "b")


@pytest.mark.parametrize(
    "option", [{"sep": ""}, {"sep": "::"}, {"decimal": ";"}, {"encoding": "x"}, {"encoding": "hex"}]
)
def test_bad_options(option):
    with pytest.raises(RankindepError, match=f"--{next(iter(option))}"):
        ReadOptions(**option)
