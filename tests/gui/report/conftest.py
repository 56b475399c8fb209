import pytest

from support.report import Report


@pytest.fixture(scope="session")
def read():
    return Report
