"""Callbacks, to a mock on loopback."""

import hashlib
import hmac
import json
import random
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from types import SimpleNamespace

import pytest

from fewsteps.server.destinations import Destination
from tests.problems import random_fasta
from tests.servers import Service, eventually
from tests.twins.genomes import Outbreak

SECRET = "shared-secret"


@pytest.fixture(scope="module")
def mock():
    """Answers a path with the statuses that `script` lists for it, and then with 204."""
    state = SimpleNamespace(calls=[], script={})

    class Handler(BaseHTTPRequestHandler):
        def do_POST(self):
            body = self.rfile.read(int(self.headers["Content-Length"]))
            state.calls.append((self.path, self.headers, body))
            self.send_response((state.script.get(self.path) or [204]).pop(0))
            self.send_header("Location", "/hooks/redirected")
            self.end_headers()

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        state.url = f"http://127.0.0.1:{server.server_port}"
        state.at = lambda path: [call for call in state.calls if call[0] == path]
        yield state
        server.shutdown()


@pytest.fixture(scope="module")
def calling(tmp_path_factory, mock):
    settings = {"FEWSTEPS_CALLBACK_URLS": f"{mock.url}/hooks", "FEWSTEPS_CALLBACK_SECRET": SECRET}
    with Service(tmp_path_factory.mktemp("data"), **settings) as running:
        yield running


def submit(service, url, taxa=6, **fields):
    body = {"alignment": random_fasta(taxa), "callback_url": url} | fields
    return service.client.post("/v1/searches", json=body)


def test_a_callback_is_signed_and_retried_and_follows_no_redirect(calling, mock):
    mock.script["/hooks/a?token=t0ken"] = [307]
    job = submit(calling, f"{mock.url}/hooks/a?token=t0ken").json()
    eventually(lambda: "callback delivered" in calling.output())
    assert [path for path, *_ in mock.calls] == ["/hooks/a?token=t0ken"] * 2
    _, headers, body = mock.calls[-1]
    signed = headers["Fewsteps-Timestamp"].encode() + b"." + body
    expected = hmac.new(SECRET.encode(), signed, hashlib.sha256).hexdigest()
    assert headers["Fewsteps-Signature"] == f"sha256={expected}"
    assert (json.loads(body)["id"], json.loads(body)["status"]) == (job["id"], "finished")
    assert "t0ken" not in calling.output()
    assert submit(calling, f"{mock.url}/hooks/late").status_code == 200
    eventually(lambda: mock.at("/hooks/late"))


def test_all_who_share_a_job_hear_that_it_was_canceled(calling, mock):
    paths = ["/hooks/one", "/hooks/other"]
    replies = [submit(calling, mock.url + path, 40, method="branch_and_bound") for path in paths]
    calling.client.post(f"{replies[1].headers['Location']}/cancel")
    for path in paths:
        ((*_, body),) = eventually(lambda path=path: mock.at(path))
        assert json.loads(body)["status"] == "canceled"


@pytest.mark.parametrize(
    "path", ["/other", "/hooksx", "/hooks/../x", "/hooks/%2e%2e/x", "/hooks/a b"]
)
def test_a_path_that_is_not_listed_is_refused(calling, mock, path):
    reply = submit(calling, mock.url + path)
    assert (reply.status_code, reply.json()["field"]) == (422, "callback_url")


def test_callbacks_are_off_by_default(service, mock):
    body = {"alignment": random_fasta(6), "callback_url": f"{mock.url}/hooks"}
    assert "FEWSTEPS_CALLBACK_URLS" in service.post("/v1/searches", json=body).json()["detail"]


@pytest.mark.parametrize(
    ("url", "is_listed"),
    [
        ("https://LAB.example:443/in/x", True),
        ("http://lab.example/in", False),
        ("https://lab.example:444/in", False),
        ("https://lab.example.org/in", False),
    ],
)
def test_scheme_host_and_port_must_all_be_as_listed(url, is_listed):
    assert Destination.parse(url).is_among(["https://lab.example/in/"]) == is_listed


@pytest.mark.parametrize(
    "url", ["https://lab.example@b.example/", "https://a\\b/", "file:///a", ""]
)
def test_a_url_that_could_be_misread_is_none(url):
    with pytest.raises(ValueError, match=r"it must|it may"):
        Destination.parse(url)


def test_a_search_of_genomes_calls_back_as_a_search(calling, mock):
    genomes = Outbreak.random(random.Random(1), 50, 30).maple
    submit(calling, f"{mock.url}/hooks/genomes", alignment=genomes)
    ((_, _, body),) = eventually(lambda: mock.at("/hooks/genomes"))
    assert json.loads(body)["kind"] == "search"
