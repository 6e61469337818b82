"""The compose file's own commands and settings, run as plain processes.

Only what a container would supply is replaced: host names, ports and the volume.
"""

import json
import re
import subprocess
import sys
from contextlib import ExitStack
from dataclasses import fields

import httpx
import yaml

from fewsteps.server.settings import Settings, variable_name
from tests.problems import random_fasta
from tests.servers import (
    FEWSTEPS,
    ROOT,
    Process,
    answers,
    clean_environment,
    debian_redis,
    eventually,
    free_port,
)

SERVICES = yaml.safe_load((ROOT / "docker-compose.yml").read_text())["services"]
DOCKERFILE = (ROOT / "Dockerfile").read_text()


def filled(text, shell):
    """With `${NAME:-default}` replaced as Compose replaces it."""
    return re.sub(r"\${(\w+):-(.*?)}", lambda found: shell.get(found[1]) or found[2], text)


def settings_of(name, shell):
    given = SERVICES[name].get("environment", {})
    return {variable: filled(value, shell) for variable, value in given.items()}


def test_every_setting_reaches_the_api_and_the_workers():
    # The rest are about the store, which is a service of its own here.
    names = {setting.name for setting in fields(Settings)}
    names -= {"redis_url", "data_dir", "store_bytes"}
    shell = {variable_name(name): f"the {name}" for name in names | {"kernels"}}
    assert shell.items() <= settings_of("api", shell).items()
    assert shell.items() <= settings_of("worker", shell).items()


def test_the_api_does_not_start_without_keys(tmp_path):
    _, *arguments = SERVICES["api"]["command"]
    settings = settings_of("api", {}) | {"REDIS_URL": f"unix://{tmp_path}/none.sock"}
    with Process([FEWSTEPS, *arguments, "--port", 0], tmp_path, **settings) as api:
        assert api.process.wait(60) == 1
        assert "FEWSTEPS_API_KEYS" in api.output()


def test_the_services_run_a_search_and_keep_it_through_a_restart_of_redis(tmp_path):
    api_port, redis_port = free_port(), free_port()
    volume = SERVICES["redis"]["volumes"][0].split(":")[1]
    shell = {"FEWSTEPS_API_KEYS": "one-key"}
    words = {
        "fewsteps": FEWSTEPS,
        "redis-server": debian_redis(),
        "0.0.0.0": "127.0.0.1",
        SERVICES["api"]["ports"][0].split(":")[-1]: api_port,
        volume: tmp_path,
    }

    def start(name, *options):
        command = [words.get(word, filled(word, shell)) for word in SERVICES[name]["command"]]
        settings = {
            variable: value.replace("//redis:6379", f"//127.0.0.1:{redis_port}")
            for variable, value in settings_of(name, shell).items()
        }
        return stack.enter_context(Process([*command, *options], tmp_path, **settings))

    def start_redis():
        server = start("redis", "--bind", "127.0.0.1", "--port", redis_port)
        eventually(lambda: answers(f"redis://127.0.0.1:{redis_port}"))
        return server

    def is_healthy():
        _, *arguments = json.loads(re.search(r"HEALTHCHECK[^[]*CMD (.*)", DOCKERFILE)[1])
        arguments = [word.replace(":8000", f":{api_port}") for word in arguments]
        environment = clean_environment(no_proxy="*")
        return subprocess.run([sys.executable, *arguments], env=environment).returncode == 0

    def search(seed):
        reply = client.post("/v1/searches", json={"alignment": random_fasta(6, seed=seed)})
        job = reply.headers["location"]
        assert client.get(job, params={"wait": 60}).json()["status"] == "finished"
        return job, client.get(f"{job}/result").json()["trees"]

    with ExitStack() as stack:
        redis = start_redis()
        others = [start("api"), start("worker"), start("worker")]
        url = others[0].await_output(r"ready at (\S+)")[1]
        client = stack.enter_context(httpx.Client(base_url=url, timeout=120, trust_env=False))
        assert is_healthy()
        assert client.get("/v1/jobs").status_code == 401
        client.headers["Authorization"] = "Bearer one-key"
        job, trees = search(seed=1)
        redis.stop()
        assert not is_healthy()
        start_redis()
        assert client.get(f"{job}/result").json()["trees"] == trees
        search(seed=2)
        assert [process.stop() for process in others] == [0, 0, 0]


def test_redis_is_not_published_and_the_api_only_on_loopback():
    assert "ports" not in SERVICES["redis"]
    assert all(port.startswith("127.0.0.1:") for port in SERVICES["api"]["ports"])


def test_the_image_is_given_every_file_that_it_copies():
    allowed = re.findall(r"^!(.*)", (ROOT / ".dockerignore").read_text(), re.MULTILINE)
    copied = " ".join(re.findall(r"^COPY (?!--from)(.*) \S+$", DOCKERFILE, re.MULTILINE)).split()
    assert sorted(copied) == sorted(allowed)
    assert all((ROOT / name).exists() for name in copied)
