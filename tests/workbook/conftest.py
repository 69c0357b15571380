import pytest

from fmr_xl.hosts.build import workbook_file
from tests.hosts.live import calc, libreoffice
from tests.workbook.books import Book, sample_plan

__all__ = ["calc", "libreoffice"]


@pytest.fixture
def plan():
    return sample_plan()


@pytest.fixture(scope="session")
def built():
    return workbook_file(sample_plan())


@pytest.fixture
def book(built):
    return Book(built)
