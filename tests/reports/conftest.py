import pytest

from alb.reports.write import write_report
from tests.reports.samples import DOCUMENT


@pytest.fixture(scope="session")
def page(tmp_path_factory):
    """The sample report, written once, in a folder whose name needs quoting."""
    return write_report(DOCUMENT, tmp_path_factory.mktemp("report") / "5% = گزارش")
