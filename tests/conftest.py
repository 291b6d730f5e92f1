import os
import zlib

import httpx
import numpy as np
import pytest

from servers import running_service

pytest.register_assert_rewrite("helpers")

# These start servers and browsers. Begun last, one of their files would run on alone at the end.
SLOW_FOLDERS = ("web", "api", "cli", "project", "client", "partitioned")
NEARLY_LOWEST_PRIORITY = 18


def pytest_configure():
    # The heavy lane lowers its priority, and would starve beside the other tests. From here it has
    # little lower to go.
    os.nice(max(NEARLY_LOWEST_PRIORITY - os.nice(0), 0))


def pytest_collection_modifyitems(items):
    items.sort(key=lambda item: item.path.parent.name not in SLOW_FOLDERS)


@pytest.fixture
def random(request):
    """A generator seeded by the test's name. Set TEST_SEED to try other cases."""
    seed = int(os.environ.get("TEST_SEED", "0"))
    return np.random.default_rng([seed, zlib.crc32(request.node.name.encode())])


@pytest.fixture(scope="session")
def service():
    with running_service() as running:
        yield running


@pytest.fixture
def http(service):
    with httpx.Client(base_url=service.url, timeout=60, trust_env=False) as client:
        yield client
