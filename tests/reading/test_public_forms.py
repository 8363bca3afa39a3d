"""Generated text in the forms in which public data sets are handed out."""

import pytest

from tests.reading.checks import cautions, listed, variables

A, B = [1.5, 3, 5], [2, 4.25, 6]
TURNED = {"transpose": True}
FORMS = {
    "hours as the header": (
        "Probe,18,19,20\na,1.5,3,5\nb,2,4.25,6\n",
        TURNED | {"x": "@names"},
    ),
    "the header row is x": (
        '"time","18","19","20"\n"a",1.5,3,5\n"b",2,4.25,6\n',
        TURNED | {"x": "time"},
    ),
    "semicolons with decimal points": ("time;a;b\n18;1.5;2\n19;3;4.25\n20;5;6\n", {"x": "time"}),
    "replicates": (
        "ID\tZT18_rep1\tZT19_rep1\tZT20_rep2\na\t1.5\t3\t5\nb\t2\t4.25\t6\n",
        TURNED | {"x": "@names"},
    ),
    "a sheet with a byte-order mark and no heading for its names": (
        "Symbol\tGSM1\tGSM2\tGSM3\na\t1.5\t3\t5\nb\t2\t4.25\t6\n",
        TURNED | {"x": "h", "samples": "\ufeff,Stage,h\nGSM3,u,20\nGSM1,v,18\nGSM2,w,19\n"},
    ),
    "a header one field short, and a width": (
        "s1\ts2\ts3\twidth\na\t1.5\t3\t5\t900\nb\t2\t4.25\t6\t800\n",
        TURNED | {"exclude": "width"},
    ),
    "a feature table": (
        "# Constructed from a file\n#OTU ID\ts1\ts2\ts3\na\t1.5\t3.0\t5.0\nb\t2.0\t4.25\t6.0\n",
        TURNED,
    ),
    "row numbers and an id": (
        '"","X","a","b"\n"1",617,1.5,2\n"2",618,3,4.25\n"3",620,5,6\n',
        {"exclude": "X"},
    ),
    "decimal commas, empty columns and a code": (
        "Date;Time;a;b;;\n10/03/2004;18.00.00;1,5;2;;\n10/03/2004;19.00.00;-200,0;-200;;\n"
        "10/03/2004;20.00.00;3;4,25;;\n11/03/2004;21.00.00;5;6;;\n;;;;;\n",
        {"na": "-200"},
    ),
    "the first of padded tables": (
        "Made from a database.\n\n  Returns -- Monthly\n,a  ,b  \n192607,  1.50,  2.00\n"
        "192608,-99.99,-99.99\n192609,  3.00,  4.25\n192610,  5.00,  6.00\n\n\n"
        "  Returns -- Annual\n,a  ,b  \n  1927,  7.00,  8.00\n\nCopyright 2015\n",
        {"table": 1, "na": "-99.99"},
    ),
}


@pytest.mark.parametrize("form", FORMS)
def test_public_forms(study, form):
    text, options = FORMS[form]
    found = study(text, **options)
    assert (variables(found.matrix), cautions(found.matrix)) == ({"a": A, "b": B}, "")
    assert "x" not in options or listed(found.x.values) == [18, 19, 20]


def test_padded_with_spaces_and_no_header(read):
    assert variables(read("  1.5   2.00\n  3.0   4.25\n  5.0   6.00\n")) == {"v1": A, "v2": B}


def test_series_that_start_late(study):
    found = study("date,a,b\n1989-12-29,,2\n1990-01-02,3,4\n1990-01-03,5,6\n")
    assert variables(found.matrix) == {"a": [None, 3, 5], "b": [2, 4, 6]}
    assert [label.is_date for label in found.labels] == [True]
