import pytest

import fewsteps


@pytest.fixture
def client(service):
    with fewsteps.Client(str(service.base_url)) as client:
        yield client


@pytest.fixture
def fresh_client(service):
    with fewsteps.Client(str(service.base_url), fresh=True) as client:
        yield client


@pytest.fixture(params=["Client", "Local"])
def either(request):
    """The test runs once over HTTP and once in its own process."""
    return request.getfixturevalue("client") if request.param == "Client" else fewsteps.Local()
