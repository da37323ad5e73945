import pytest

from tests.report.browser import CHROMIUM, Browser


@pytest.fixture(scope="session")
def browser(tmp_path_factory):
    """Each of its actions fails if the page has raised an error or an alert."""
    if not CHROMIUM:
        pytest.skip("no chromium on PATH; .ci/browser installs it")
    with Browser(tmp_path_factory.mktemp("browser")) as opened:
        yield opened
