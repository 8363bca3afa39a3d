"""Each flag that an error of reading proposes leads to the table that was meant."""

import shlex

import pytest

from rankindep_cli._runtime.wording import RankindepError
from tests.reading.checks import variables

AB = {"a": [1, 3, 5], "b": [2, 4, 6]}
STACKED = "First\na,b\n1,2\n3,4\n5,6\n\nSecond\nc,d,e\n1,2,3\n4,5,6\n"
SHEET = "id,t\ns1,5\ns2,6\ns3,7\n"
TURNED = "gene,s1,s2,s3\na,1,3,5\nb,2,4,6\n"
NAMED = "id,a,b\ns1,1,2\ns2,3,4\ns3,5,6\n"

# The content, the options so far, the flags to take from each error in turn, and the table.
CASES = [
    ("a;b\n1,000;2\n3,000;4\n5,000;6\n", {}, ["--decimal ,"], AB),
    ("a;b\n1,000;2\n3,000;4\n", {}, ["--decimal ."], {"a": [1000, 3000], "b": [2, 4]}),
    ("a\n1,5\n3,5\n", {}, ["--sep ';'"], {"a": [1.5, 3.5]}),
    (
        "land,2001,2002\nAT,1.5,2\nBE,3,4.5\n",
        {},
        ["--header"],
        {"2001": [1.5, 3], "2002": [2, 4.5]},
    ),
    (
        "a,b\n1,2\n3,4\n5,6\n7,n.d.\n",
        {},
        ["--na n.d."],
        {"a": [1, 3, 5, 7], "b": [2, 4, 6, None]},
    ),
    ("a,b,c\n1,2,1\n3,4,2 mg\n5,6,3\n", {}, ["--exclude c"], AB),
    (STACKED, {}, ["--table 1"], AB),
    (TURNED, {}, ["--transpose"], AB),
    (NAMED.replace("s", "r"), {"samples": SHEET, "x": "t"}, ["--id @order"], AB),
    (NAMED + "s4,7,8\n", {"samples": SHEET, "x": "t"}, ["--exclude s4"], AB),
    ("a;b;c\n1,000;2;1\n3,000;4;x\n5,000;6;3\n", {}, ["--decimal ,", "--exclude c"], AB),
]


@pytest.mark.parametrize(("content", "options", "steps", "expected"), CASES)
def test_the_advice_leads_to_the_table(study, content, options, steps, expected):
    for step in steps:
        with pytest.raises(RankindepError) as caught:
            study(content, **options)
        assert step in str(caught.value)
        flag, *value = shlex.split(step)
        options = options | {flag.removeprefix("--"): value[0] if value else True}
    assert variables(study(content, **options).matrix) == expected
