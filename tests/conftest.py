import gc
import shutil
import signal
from pathlib import Path

import pytest
import yaml
from hypothesis import settings
from playwright.sync_api import sync_playwright

from fewsteps import _kernels
from tests.servers import client, either, fresh_client, redis_url, service, shared_redis_url  # noqa: F401

settings.register_profile("quick", derandomize=True, deadline=None, max_examples=60, database=None)
settings.load_profile("quick")

# A shell's background job ignores Ctrl-C, and so would the commands that the tests interrupt.
signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.hookimpl(trylast=True)
def pytest_collection_modifyitems(items):
    """The folders of quick tests come last, so that no process is left alone with a slow file."""
    quick = ("search", "genomes", "scoring", "trees", "data", "formats")
    places = {folder: place for place, folder in enumerate(quick)}
    items.sort(key=lambda item: places.get(item.path.parent.name, -1))


def pytest_collection_finish():
    """Keep the garbage collector from walking over every test and library again and again."""
    gc.freeze()


@pytest.fixture(scope="module", params=_kernels.portable.runnable_modules())
def every_instruction_set(request):
    """Run the test once on each build of the kernels that this processor can run."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(_kernels, "vector", _kernels.load(request.param))
        yield


@pytest.fixture(scope="session")
def shared():
    """The folder of public data that may lie beside the checkout."""
    folder = Path(__file__).resolve().parents[2] / "shared"
    if not folder.is_dir():
        pytest.skip("the public data in ../shared is not here")
    return folder


@pytest.fixture(scope="module")
def browser():
    program = shutil.which("chromium") or pytest.skip("chromium is not installed")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program)


@pytest.fixture(scope="session")
def description():
    return yaml.safe_load((Path(__file__).resolve().parents[1] / "openapi.yaml").read_text())
