import pytest

from tests.support.cluster import Cluster


@pytest.fixture
def cluster(tmp_path):
    """With nothing started."""
    with Cluster(tmp_path) as empty:
        yield empty
        print(empty.logs())
