import pytest

from tests.support.page import open_site


@pytest.fixture
def site(tmp_path):
    """The pilot plant with no batch."""
    with open_site(tmp_path) as site:
        yield site


@pytest.fixture
def running(site):
    """The pilot batch, half a day old: it is 21:01 on 2 March 2026 at the plant."""
    site.run_batch(0.5)
    return site
