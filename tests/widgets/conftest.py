import pytest
from threadpoolctl import threadpool_limits

from rpsnoise import widgets
from rpsnoise.surveys import absorption_search, cache, long_run, mutation, scan, speed
from tests.widgets.driving import watch


@pytest.fixture
def open_page(monkeypatch):
    """Opens pages with few points and short runs."""
    monkeypatch.delenv("QUERY_STRING", raising=False)
    monkeypatch.setattr(cache, "_held", {})
    monkeypatch.setattr(absorption_search, "SIZES", (12, 24))
    monkeypatch.setattr(absorption_search, "RUNS", (50, 200))
    monkeypatch.setattr(mutation, "rates", lambda N: [0.1, 1.0])
    monkeypatch.setattr(scan.Scanning, "count", 5)
    monkeypatch.setattr(scan.ScanMap, "count", 3)
    monkeypatch.setattr(
        absorption_search, "ALLOWANCE", dict.fromkeys(absorption_search.ALLOWANCE, 30)
    )
    monkeypatch.setattr(long_run, "LENGTHS", [200])
    monkeypatch.setattr(speed, "SIZES", (10, 100_000))
    monkeypatch.setattr(speed, "TYPES", (2, 10))
    pages = []

    def opener(name="explorer", model=None, watched=True):
        pages.append(page := getattr(widgets, name)(model))
        return watch(page) if watched else page

    with threadpool_limits(1):  # as in a page's kernel; on a busy machine, more only wait
        yield opener
    for page in pages:
        page.close()
