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


def test_empty_or_cut_files(refusal):
    assert "no rows" in refusal(GEO.format(""))
    assert "cut short" in refusal(GEO.partition("{}")[0] + "11\t1\t2\n")
    assert "declares 2 rows" in refusal(GCT.removesuffix("12\t8\t4\t3\n"))
