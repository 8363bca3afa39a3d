import pytest

from rankindep_cli._reading.text import records
from tests.reading.checks import advised, notes, variables

AB = {"a": [1.5, 3, 5], "b": [2, 4.25, -6]}


@pytest.mark.parametrize(
    "text",
    [
        "a,b\n1.5,2\n3,4.25\n5,-6\n",
        "a\tb\r\n1.5\t2\r\n3\t4.25\r\n5\t-6",
        "a;b\r1.5;2\r3;4.25\r5;-6\r",
        "a|b\n1.5|2\n3|4.25\n5|-6\n",
        "  a     b\n  1.5   2 \n  3\t4.25\n  5  -6\n",
        "a\t\tb\n1.5\t2\n3\t\t4.25\n5\t\t\t-6\n",
        'a, "b"\n1.5, "2"\n"3" , 4.25\n5, -6\n',
        "\n\na,b\n\n1.5,2\n\n3,4.25\n5,-6\n\n\n",
        "sep=;\na;b\n1.5;2\n3;4.25\n5;-6\n",
        "a,b\n1.5,2,\n3,4.25,\n5,-6,\n",
        "a,b,\n1.5,2\n3,4.25\n5,-6\n",
        "# a b\n1.5 2\n3 4.25\n5 -6\n",
        "\ufeffa,b\n1.5,2\n3,4.25\n5,-6\n\x1a",
    ],
)
def test_unremarkable_forms_need_no_note(read, text):
    matrix = read(text)
    assert variables(matrix) == AB
    assert matrix.notes == ()


@pytest.mark.parametrize(
    ("text", "note"),
    [
        ("My results\na,b\n1.5,2\n3,4.25\n5,-6\n", "'My results'"),
        ("My results,\n,\na,b\n1.5,2\n3,4.25\n5,-6\n", "title"),
        ("Made on 3 May, at noon, by hand\n\na,b\n1.5,2\n3,4.25\n5,-6\n", "title"),
        ("Rows: 3\nThe first trial\na b\n1.5 2\n3 4.25\n5 -6\n", "2 title or comment lines"),
        ("# x,y\na,b\n1.5,2\n3,4.25\n5,-6\n", "comment"),
        ("# note\n" * 500 + "a,b\n1.5,2\n3,4.25\n5,-6\n", "500 title or comment lines"),
        ("a,b\n1.5,2\n# 7,8\n3,4.25\n5,-6\n", "line 3"),
        ("a,b\n1.5,2\n3,4.25\n5,-6\n\nSource: a survey\n", "footnote"),
        ("a,b\n1.5,2\n3,4.25\n5,-6\nSource: a survey,\n", "1 row of text"),
        ("a,b\nmg,kg\n1.5,2\n3,4.25\n5,-6\n", "'mg', 'kg'"),
        ("a,b\n-,kg\n1.5,2\n3,4.25\n5,-6\n", "1 row of text"),
        (",a,,b\n,1.5,,2\n,,,\n,3,,4.25\n,5,,-6\n", "2 empty columns"),
        ("a,b\n1.5,2\n,\n3,4.25\n5,-6\n", "1 row without any values"),
        ("a,b\nx,1.5,2\ny,3,4.25\nz,5,-6\n", "row names"),
        ('"a" "b"\n"1" 1.5 2\n"2" 3 4.25\n"3" 5 -6\n', "row names"),
        (",a,b\n0,1.5,2\n1,3,4.25\n2,5,-6\n", "row names"),
        ("k,a,b\nx,1.5,2\ny,3,4.25\nz,5,-6\nTotal,9.5,0.25\n", "totals"),
        ('a,t,b,u\n1.5,"x, ""y""\nz",2,p\n3,5" nail,4.25,q\n5,w,-6,r\n', "1 text column: 'u'"),
        ("k,a,b,on\nx,1.5,2,2024-01-02\ny,3,4.25,2024-01-03\nz,5,-6,\n", "date or time column"),
    ],
)
def test_what_is_set_aside_is_noted(read, text, note):
    matrix = read(text)
    assert variables(matrix) == AB
    assert note in notes(matrix)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("1.5,2\n3,4\n", {"v1": [1.5, 3], "v2": [2, 4]}),
        ("NA,2\n3,4\n", {"v1": [None, 3], "v2": [2, 4]}),
        (",2,7\n3,4,1\n", {"v1": [None, 3], "v2": [2, 4], "v3": [7, 1]}),
        ("1,2,3\n4,5,6\n", {"v1": [1, 4], "v2": [2, 5], "v3": [3, 6]}),
        ("g1,5,2\ng2,3,4\n", {"v2": [5, 3], "v3": [2, 4]}),
        ("0,1,2\n.5,.2,.9\n.7,.1,.3\n", {"0": [0.5, 0.7], "1": [0.2, 0.1], "2": [0.9, 0.3]}),
        (",0,1\n0,5,2\n1,4,3\n", {"0": [5, 4], "1": [2, 3]}),
        ("Probe,18,19\np1,5,2\np2,3,4\n", {"18": [5, 3], "19": [2, 4]}),
        ("land,2001,2002,2003\nPeru,5,2,4\n", {"2001": [5], "2002": [2], "2003": [4]}),
        ("#OTU ID\ts1\ts2\no1\t5\t2\no2\t3\t4\n", {"s1": [5, 3], "s2": [2, 4]}),
        ("my value\n1\n2\n", {"my value": [1, 2]}),
        ("Rows,2,,\nBy,me,,\nk,a,b,c\nx,1,2,3\n", {"a": [1], "b": [2], "c": [3]}),
        ("name,v\nSample 1,2\nSample 2,5\n", {"v": [2, 5]}),
        ("Na,K\n1,2\n3,4\n", {"Na": [1, 3], "K": [2, 4]}),
        ("a,a,a_2,\n1,2,3,4\n", {"a": [1], "a_3": [2], "a_2": [3], "v4": [4]}),
    ],
)
def test_header_is_told_from_data(read, text, expected):
    assert variables(read(text, transpose=False)) == expected


@pytest.mark.parametrize("text", ["1.5,abc,2.5\n3,4,1\n", "land,2001,2002\nPeru,1.5,2.5\n"])
def test_doubtful_first_row_is_settled_by_the_flag(refusal, read, text):
    assert "--no-header" in refusal(text)
    assert read(text, header=True).values.shape[1] == 1


def test_no_header_keeps_the_first_row(read):
    assert variables(read("0,1,2\n.5,.2,.9\n", header=False))["v3"] == [2, 0.9]


@pytest.mark.parametrize(
    ("text", "parts"),
    [
        ("", ["empty"]),
        ("a,b\n", ["no rows"]),
        ("a,b\nx,y\nz,w\n", ["no columns of numbers"]),
        ("a,b,c\n1,2,3\n4,5\n7,8,9\n", ["Line 3", "2 cells", "3 columns"]),
        ("a,b,c\n1,2,3\n7,8,9\n4,5", ["Line 4", "cut short"]),
        ("a,b\n1,2\n3,4\n5,6,7\n", ["Line 4", "3 cells"]),
        ("a,b\n1,2\nsecond part\n3,4\n", ["Line 3"]),
        ("a,b\n1,5,2,5\n3,5,4,5\n", ["Line 1", "2 cells"]),
        ("1,2\n3,4,5\n6,7,8\n", ["Line 1"]),
        ("1\n3,4,5\n6,7,8\n", ["Line 1"]),
        ("x\n1,5\n2,5\n", ["'1,5'", "--sep"]),
        ('k,a,b\n"x,1,2\n"y,3,4\nz,5,6\n', ["Line 2", "quote"]),
        ("a,b\n1,2\n3,oops\n5,6\n", ["Line 3", "column 'b'", "'oops'", "--na", "--exclude"]),
        ("a,b\n1,2\nNA,oops\n", ["Line 3", "'oops'"]),
        ("My data\n1\t2\n4\t5\n", ["Line 1", "--no-header"]),
        ("a,b\n1,2\na,b\n5,6\n", ["2 tables", "line 3"]),
        ("a,b\n1,2\n3,\x1b[0m\n5,6\n", [r"'\x1b[0m'"]),
        ("a,b\n1,<1\n2,<1\n3,<1\n4,2.5\n5,3.5\n", ["Line 2", "'<1'"]),
        ("a,b\n<1,1\n<1,2\n<1,3\n2.5,4\n3.5,5\n", ["Line 2", "'<1'"]),
        ("a,b\n1,2\n3,\0\n", ["Line 3", "zero byte"]),
        ("<!DOCTYPE html>\n<p>1,2</p>", ["web page"]),
    ],
)
def test_refusal_names_the_cause(refusal, text, parts):
    message = refusal(text)
    assert [part for part in parts if part not in message] == [], message


def test_rows_and_line_numbers_carry_across_blocks(read, refusal, monkeypatch):
    monkeypatch.setattr(records, "BLOCK_BYTES", 16)
    rows = [f'"r\n{i}",{i},{-i}' if i % 7 == 0 else f"r{i},{i},{-i}" for i in range(50)]
    text = "k,a,b\n" + "\n".join(rows)
    assert variables(read(text)) == {"a": list(range(50)), "b": list(range(0, -50, -1))}
    assert "Line 60" in refusal(text + "\nr,1,x")


def test_header_longer_than_a_block(read):
    names = [f"ENSG{j:015}" for j in range(60_000)]
    matrix = read("\n".join([",".join(names), *(",".join([v] * len(names)) for v in "72")]))
    assert matrix.names == tuple(names)
    assert (matrix.values == [7, 2]).all()


def test_columns_that_start_empty_or_whole(read):
    found = variables(read("a,b,c\n" + "1,,3\n" * 5000 + "1.5,2.5,3\n"))
    assert (found["a"][-2:], found["b"][-2:]) == ([1, 1.5], [None, 2.5])


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-32", "cp1252"])
def test_encodings(read, encoding):
    matrix = read("höhe,b\n1,2\n3,4\n".encode(encoding))
    assert variables(matrix) == {"höhe": [1, 3], "b": [2, 4]}
    assert ("--encoding" in notes(matrix)) == (encoding == "cp1252")


def test_named_encoding(read, refusal):
    data = "рост,вес\n1,2\n".encode("cp1251")
    assert read(data, encoding="cp1251").names == ("рост", "вес")
    assert "not valid utf-8" in refusal(data, encoding="utf-8")


@pytest.mark.parametrize("encoding", ["utf-8", "cp1252"])
@pytest.mark.parametrize("cell", ["$12.50", "12.5%", "12 €"])
def test_a_table_of_symbols_is_decoded_rightly(read, encoding, cell):
    text = "µg/l,°C\n" + f"{cell},{cell}\n" * 400
    assert read(text.encode(encoding)).names == ("µg/l", "°C")


def test_an_unknown_code_page_only_garbles_names(read):
    matrix = read("grün,b\n1,2\n3,4\n".encode("cp437"))
    assert matrix.values.tolist() == [[1, 3], [2, 4]]
    assert "--encoding" in notes(matrix)


def test_utf16_without_its_mark_must_be_named(read, refusal):
    data = "höhe,b\n1,2\n3,4\n".encode("utf-16-le")
    assert read(data, encoding=advised(refusal(data))["encoding"][0]).names == ("höhe", "b")
