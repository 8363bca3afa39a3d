import pytest

from tests.reading.checks import listed, variables

GEO = (
    '!Series_title\t"A 5" tall, generated series"\n\n!Sample_title\t"x"\t"y"\n'
    '!series_matrix_table_begin\n"ID_REF"\t"GSM1"\t"GSM2"\n{}!series_matrix_table_end\n'
)
GCT = "#1.2\t\t\t\n2\t2\t\t\nName\tDescription\ts1\ts2\n11\t7\t1.5\t2\n12\t8\t4\t3\n"
GCT_13 = "#1.3\n2\t2\t1\t1\nid\tsize\ts1\ts2\ndose\tna\t10\t20\n11\t7\t1.5\t2\n12\t8\t4\t3\n"
COUNTS = (
    '# Program:featureCounts v2; Command:"featureCounts" "-a"\n'
    "Geneid\tChr\tStart\tEnd\tStrand\tLength\ts1\ts2\n"
    "11\t1\t5\t9\t+\t5\t1.5\t2\n12\t1;1\t20;40\t30;50\t-;-\t22\t4\t3\n"
)


@pytest.mark.parametrize("text", [GEO.format("11\t1.5\t2\n12\t4\t3\n"), GCT, GCT_13, COUNTS])
def test_only_the_samples_are_data(read, text):
    assert variables(read(text, transpose=True)) == {"11": [1.5, 2], "12": [4, 3]}


def test_annotation_row_can_be_x(screen):
    x, ys = screen(GCT_13, "dose", transpose=True)
    assert (listed(x.values), ys.names) == ([10, 20], ("11", "12"))


def test_characteristics_are_found_by_their_key_on_any_line(screen):
    lines = '!Sample_characteristics_ch1\t"age: 61"\t"sex: F"\n'
    lines += '!Sample_characteristics_ch1\t""\t"age: 7"\n'
    text = GEO.replace("!Sample_title", lines + "!Sample_title").format("11\t1.5\t2\n")
    assert listed(screen(text, "age", transpose=True)[0].values) == [61, 7]
    x, _ = screen(text, "dose", "name,dose\ny,5\nx,9\n", transpose=True)
    assert listed(x.values) == [9, 5]


def test_label_rows_above_numeric_names(screen):
    text = "Sample,a,b,c,d\n,,,,\nsex,F,M,F,M\ndiet,u,u,v,v\n71.01,1,2,3,4\n85.5,5,6,7,8\n"
    x, ys = screen(text, "diet", transpose=True)
    assert (listed(x.values), ys.names) == ([0, 0, 1, 1], ("71.01", "85.5"))


def test_empty_or_cut_files(refusal):
    assert "no rows" in refusal(GEO.format(""))
    assert "cut short" in refusal(GEO.partition("{}")[0] + "11\t1\t2\n")
    assert "declares 2 rows" in refusal(GCT.removesuffix("12\t8\t4\t3\n"))
