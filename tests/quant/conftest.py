import pytest

from tests.quant.study import Study


@pytest.fixture
def study(tmp_path, capsys):
    return Study(tmp_path, capsys)
