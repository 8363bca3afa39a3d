import pytest

from rankindep_cli._reading import ReadOptions, read_study
from rankindep_cli._runtime.option_names import on_command_line
from rankindep_cli._runtime.wording import RankindepError
from tests.reading.checks import read_matrix, read_screening


@pytest.fixture(autouse=True)
def messages_name_flags():
    """These tests follow advice as a shell would. test_keywords.py covers it in Python."""
    with on_command_line():
        yield


@pytest.fixture
def write(tmp_path):
    """Put text or bytes in a file whose name says nothing of its format."""

    def write(content, name="data"):
        path = tmp_path / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return write


@pytest.fixture
def read(write):
    return lambda content, **options: read_matrix(write(content), ReadOptions(**options))


@pytest.fixture
def refusal(read):
    """The message with which the content is refused."""

    def refusal(content, **options):
        with pytest.raises(RankindepError) as caught:
            read(content, **options)
        return str(caught.value)

    return refusal


@pytest.fixture
def screen(write):
    def screen(content, x, sheet=None, **options):
        samples = None if sheet is None else write(sheet, "sheet")
        return read_screening(write(content), x, samples, ReadOptions(**options))

    return screen


@pytest.fixture
def study(write):
    """Read text, with the texts of its sheet and second table, and any other options."""

    def study(content, **options):
        asked = {key: options.pop(key, None) for key in ("x", "within", "given", "against_columns")}
        for key in {"samples", "against"} & options.keys():
            asked[key] = write(options.pop(key), key)
        return read_study(write(content), ReadOptions(**options), **asked)

    return study
