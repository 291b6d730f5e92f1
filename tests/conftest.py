import zlib

import httpx
import numpy as np
import pytest

from servers import running_service


@pytest.fixture
def random(request):
    """A generator seeded by the test's name, so that each case differs and each run agrees."""
    return np.random.default_rng(zlib.crc32(request.node.name.encode()))


@pytest.fixture(scope="session")
def service():
    with running_service() as running:
        yield running


@pytest.fixture
def http(service):
    with httpx.Client(base_url=service.url, timeout=60, trust_env=False) as client:
        yield client
