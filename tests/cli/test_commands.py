"""The commands, with a service and without."""

import json
import os
import pty
import signal
import subprocess
import sys
from pathlib import Path

import pytest
from click.testing import CliRunner

from fewsteps.cli import main
from fewsteps.client import transport
from fewsteps.operations.context import usable_cores
from tests.problems import random_fasta
from tests.servers import FEWSTEPS, children, clean_environment, free_port, is_alive

FASTA = ">a\nAAG\n>b\nAAG\n>c\nCCG\n>d\nCCT\n"
TREES = "((a,b),(c,d));((a,c),(b,d));"


@pytest.fixture
def run(service, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "m.fasta").write_text(FASTA)

    def run(*arguments, stdin=None, code=0, environment=None):
        runner = CliRunner(env=environment or {"FEWSTEPS_URL": str(service.base_url)})
        result = runner.invoke(main, arguments, input=stdin, catch_exceptions=False)
        assert result.exit_code == code, result.output
        return result

    return run


@pytest.mark.parametrize(
    ("arguments", "start"),
    [
        (["score", "m.fasta", "-"], "3\n5\n"),
        (["score", "m.fasta", "-", "--weights", "1,0,2", "--model", "ordered"], "3\n4\n"),
        (["score", "m.fasta", "-", "--format", "tsv"], "site\tlabel\t"),
        (["search", "m.fasta", "--outgroup", "c", "--outgroup", "d"], "((c,d),(a,b));\n"),
        (["search", "m.fasta", "--outgroup", "c,d"], "((c,d),(a,b));\n"),
        (["search", "m.fasta", "--format", "nexus"], "#NEXUS"),
        (["search", "m.fasta", "--branch-lengths", "mpr"], "(a:0,b:0,(c:0,d:1):2);\n"),
        (["support", "m.fasta", "--method", "bremer"], "(a,b,(c,d)2);\n"),
        (["reconstruct", "m.fasta", "-", "--tree-number", "1"], "((a:0,b:0):1,(c:0,d:1):1);\n"),
        (["reconstruct", "m.fasta", "-", "--format", "fasta"], ">node_0\nMMG\n"),
        (["consensus", "-"], "(a,b,c,d);\n"),
        (["root", "-", "--outgroup", "a"], "(a,(b,(c,d)));\n(a,(c,(b,d)));\n"),
        (["compare", "-"], "tree\trobinson_foulds\n1\t0\n2\t2\n"),
        (
            ["compare", "m.fasta", "-"],
            "tree\tscore\tdifference\tlonger_sites\tshorter_sites\ttempleton_statistic\t"
            "templeton_p\twinning_sites_p\trobinson_foulds",
        ),
        (["figure", "m.fasta", "-", "--changes"], "<?xml"),
    ],
)
@pytest.mark.parametrize("where", [[], ["--local"]], ids=["service", "local"])
def test_data_goes_to_standard_output(run, arguments, start, where):
    arguments = [*arguments, *where]
    assert run(*arguments, stdin=TREES).stdout.startswith(start)
    if "--format" not in arguments:
        assert run(*arguments, "--json", "-o", "out.json", stdin=TREES).stdout == ""
        assert "warnings" in json.loads(Path("out.json").read_text())


def test_warnings_go_to_standard_error_in_every_format(run):
    tree = "((a,b),(c,d,'\x1b[31mx'));"
    for extra in [], ["--format", "csv"]:
        result = run("score", "m.fasta", tree, "--prune", *extra)
        assert result.stderr == "Warning: Pruned tips that the alignment lacks: '?[31mx'.\n"


def test_a_job_is_left_and_picked_up(run):
    stored = run("alignments", "store", "-", stdin=random_fasta(6, seed="left")).stdout.strip()
    job = run("search", f"id:{stored}", "--no-wait").stdout.strip()
    assert run("jobs", "wait", job).stdout == run("jobs", "result", job).stdout
    assert run("jobs", "--limit", "1").stdout == run("jobs", "show", job).stdout
    assert json.loads(run("jobs", "list", "--json").stdout)["jobs"][0]["id"] == job
    run("jobs", "delete", job)
    run("alignments", "delete", stored)
    assert "No job" in run("jobs", "show", job, code=2).stderr
    assert "No alignment" in run("alignments", "show", stored, code=2).stderr


@pytest.mark.parametrize(
    ("arguments", "code", "words"),
    [
        (["score", "absent.fasta"], 2, "cannot read 'absent.fasta'"),
        (["score", "-", "-"], 2, "only one file"),
        (["score", "m.fasta", "((a,b),(c,x));"], 2, "'x'"),
        (["score", "m.fasta", TREES, "-o", "absent/out"], 2, "no folder"),
        (["search", "m.fasta", "--effort", "99"], 2, "effort"),
        (["search", "m.fasta", "--effort", "99", "--local"], 2, "effort"),
        (["search", "m.fasta", "--local", "--url", "127.0.0.1"], 2, "--url is for a service"),
        (["search", "m.fasta", "--url", "ftp://127.0.0.1"], 2, "http"),
        (["reconstruct", "m.fasta", TREES, "--first-pass"], 2, "--json"),
        (
            ["search", "m.fasta", "--patience", "0", "--url", f"127.0.0.1:{free_port()}"],
            3,
            "no answer",
        ),
    ],
)
def test_exit_codes_tell_bad_input_from_a_service_that_is_down(run, arguments, code, words):
    result = run(*arguments, stdin="", code=code)
    assert (result.stdout, words in result.stderr) == ("", True)


def test_a_terminal_shows_the_best_score_and_ctrl_c_leaves_the_job(run, service, tmp_path):
    (tmp_path / "large.fasta").write_text(random_fasta(40, seed="terminal"))
    screen, terminal = pty.openpty()
    command = [FEWSTEPS, "search", "large.fasta", "--method", "branch_and_bound"]
    environment = clean_environment(FEWSTEPS_URL=service.base_url, TERM="xterm", COLUMNS=200)
    with subprocess.Popen(command, stderr=terminal, env=environment) as process:
        os.close(terminal)
        shown = b""
        while b"best score" not in shown:
            shown += os.read(screen, 1000)
        process.send_signal(signal.SIGINT)
        while b"jobs wait" not in shown or not shown.endswith(b"\n"):
            shown += os.read(screen, 1000)
    job = shown.split()[-1].decode()
    assert process.returncode == 130
    assert "\tcanceled\t" in run("jobs", "cancel", job).stdout
    assert "jobs result" in run("jobs", "wait", job, code=4).stderr
    assert "best so far" in run("jobs", "result", job).stderr


@pytest.mark.parametrize(
    "name", [name for name in main.commands if name not in ("serve", "worker")]
)
def test_each_command_has_an_example(run, name):
    assert f"fewsteps {name} " in run(name, "--help").stdout.partition("Example")[2]


def test_help_loads_neither_numpy_nor_an_http_library():
    script = "import sys, fewsteps.cli; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", script], text=True).split()
    assert {"numpy", "httpx", "flask", "redis"}.isdisjoint(loaded)


@pytest.fixture
def no_service(monkeypatch):
    """No service is named, and the default address is a free port."""
    monkeypatch.setattr(transport, "DEFAULT_URL", f"http://127.0.0.1:{free_port()}")
    return {"FEWSTEPS_URL": None}


def test_without_a_service_a_command_runs_locally_and_says_so(run, no_service):
    result = run("score", "m.fasta", TREES, environment=no_service)
    assert (result.stdout, result.stderr.endswith("so this runs locally.\n")) == ("3\n5\n", True)
    assert run("score", "m.fasta", TREES, "--local", environment=no_service).stderr == ""


def test_a_service_at_the_default_address_is_used(run, service, monkeypatch):
    monkeypatch.setattr(transport, "DEFAULT_URL", str(service.base_url))
    for _ in range(2):
        result = run("score", "m.fasta", TREES, "--json", environment={"FEWSTEPS_URL": None})
    assert (json.loads(result.stdout)["cached"], result.stderr) == (True, "")


def test_a_named_service_that_is_down_is_never_replaced(run):
    down = {"FEWSTEPS_URL": f"http://127.0.0.1:{free_port()}"}
    result = run("score", "m.fasta", TREES, "--patience", "0", environment=down, code=3)
    assert (result.stdout, "--local" in result.stderr) == ("", True)


@pytest.mark.parametrize(
    "arguments",
    [
        ["search", "id:abc"],
        ["compare", "id:abc", TREES],
        ["search", "m.fasta", "--no-wait"],
        ["support", "m.fasta", "--callback-url", "http://127.0.0.1/"],
    ],
)
def test_what_needs_a_service_does_not_run_without_one(run, no_service, arguments):
    assert "for a service" in run(*arguments, "--local", code=2).stderr
    assert "no answer" in run(*arguments, "--patience", "0", environment=no_service, code=3).stderr


@pytest.mark.parametrize("command", ["search", "support"])
def test_ctrl_c_ends_a_local_job_with_its_best_so_far(run, tmp_path, command):
    (tmp_path / "large.fasta").write_text(random_fasta(26))
    endless = {"search": ["--method", "branch_and_bound"], "support": ["--replicates", "1000000"]}
    arguments = [FEWSTEPS, command, "large.fasta", "--local", "--json", *endless[command]]
    screen, terminal = pty.openpty()
    environment = clean_environment(COLUMNS=200)
    with subprocess.Popen(
        arguments, stdout=subprocess.PIPE, stderr=terminal, env=environment
    ) as process:
        os.close(terminal)
        shown = b""
        while shown.count(b"best score") < 3:
            shown += os.read(screen, 1000)
        helpers = children(process.pid)
        process.send_signal(signal.SIGINT)
        result = json.load(process.stdout)
    assert (process.returncode, result["partial"]) == (130, True)
    assert result.get("tree_count") or 0 < result["replicates"] < 1_000_000
    assert len(helpers) == (usable_cores() - 1 if command == "support" else 0)
    assert not any(map(is_alive, helpers))
