"""What is particular to running without a service."""

import os
import shutil
import signal
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

import fewsteps
from fewsteps import _kernels
from fewsteps.client import local_jobs
from tests.problems import random_fasta
from tests.servers import ROOT, children, clean_environment, eventually, kill

MORPHOLOGY = ROOT / "examples/morphology.nex"


def helpers():
    return [pid for pid, command in children(os.getpid()).items() if "client.helper" in command]


@pytest.fixture
def three_cores(monkeypatch):
    monkeypatch.setattr(local_jobs, "usable_cores", lambda: 3)


def test_local_has_every_method_of_the_client_that_needs_no_stored_state():
    def methods(kind):
        return {name for name in dir(kind) if name[0] != "_"}

    of_stored_things = {"store_alignment", "alignment", "delete_alignment", "job", "jobs"}
    of_stored_things |= {"submit_search", "submit_support", "wait", "trees"}
    of_stored_things |= {"submit_analysis", "submit"}
    assert methods(fewsteps.Client) - methods(fewsteps.Local) == {
        *of_stored_things,
        "cancel",
        "delete_job",
    }
    assert set(dir(fewsteps)) == {*fewsteps.__all__, "__version__"}


def test_what_needs_a_service_is_refused_by_name():
    with pytest.raises(fewsteps.InputError, match=r"^alignment_id: only a service"):
        fewsteps.Local().search({"alignment_id": "abc"})
    with pytest.raises(fewsteps.InputError, match=r"^callback_url: only a service"):
        fewsteps.Local().search(MORPHOLOGY, callback_url="http://127.0.0.1/")


@pytest.mark.usefixtures("three_cores")
def test_the_number_of_processes_does_not_change_a_support():
    def clades(chains):
        return fewsteps.Local().support(random_fasta(20), replicates=150, parallel=chains)["clades"]

    assert clades(3) == clades(1)
    assert not helpers()


@pytest.mark.usefixtures("three_cores")
def test_a_helper_that_dies_fails_the_job_instead_of_hanging_it(monkeypatch):
    taken = []
    take = local_jobs.Coordinator.take
    monkeypatch.setattr(local_jobs.Coordinator, "take", lambda self: taken.append(1) or take(self))
    monkeypatch.setattr(local_jobs, "_SLICE_SECONDS", 600)
    with ThreadPoolExecutor() as pool:
        job = pool.submit(fewsteps.Local().support, random_fasta(30), replicates=10**6, parallel=3)
        eventually(lambda: len(taken) == 3)
        kill(helpers()[:1])
        with pytest.raises(fewsteps.UnavailableError, match="helper process died"):
            job.result(60)
    assert not helpers()


@pytest.mark.usefixtures("three_cores")
def test_ctrl_c_gives_the_best_so_far_but_interrupts_the_plain_function(monkeypatch):
    watch = local_jobs.Coordinator.watch

    def interrupt_at_a_tree(self, chain, progress):
        is_main = threading.current_thread() is threading.main_thread()
        if is_main and progress.best_score and not self.is_stopping:
            signal.raise_signal(signal.SIGINT)
        return watch(self, chain, progress)

    monkeypatch.setattr(local_jobs.Coordinator, "watch", interrupt_at_a_tree)
    alignment = random_fasta(40)
    found = fewsteps.Local().search(alignment, method="branch_and_bound", parallel=5)
    assert (found["partial"], found["proven_optimal"], found["truncated"]) == (True, False, True)
    assert set(fewsteps.score_trees(alignment, found["trees"]).scores) == {found["score"]}
    assert signal.getsignal(signal.SIGINT) is signal.default_int_handler
    with pytest.raises(KeyboardInterrupt):
        fewsteps.search_trees(alignment, method="branch_and_bound")


def test_the_three_functions_give_the_fields_of_the_replies():
    local, costs = fewsteps.Local(), {"model": "ordered", "outgroup": "Ancestor"}
    found = fewsteps.search_trees(MORPHOLOGY, **costs)
    assert list(found.trees) == local.search(MORPHOLOGY, **costs)["trees"]
    scored = fewsteps.score_trees(MORPHOLOGY, found.trees, **costs)
    assert (scored.score, scored.warnings) == (found.score, ())
    assert scored.site_scores == local.score(MORPHOLOGY, found.trees, **costs)["site_scores"]
    ancestors = fewsteps.reconstruct_states(MORPHOLOGY, found.trees[0], method="acctran")
    nodes = local.reconstruct(MORPHOLOGY, found.trees[0], method="acctran")["nodes"]
    assert ancestors.states == [node["states"] for node in nodes]
    assert ancestors.parents == [-1, *(node["parent"] for node in nodes[1:])]


def test_the_search_function_has_no_limits_that_only_a_service_needs():
    given = {"seed": 2**64, "max_trees": 10**9, "time_limit": float("inf"), "outgroup": ()}
    assert fewsteps.search_trees(MORPHOLOGY, **given).proven_optimal


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("method", "quick"),
        ("effort", 99),
        ("seed", 1.5),
        ("seed", -1),
        ("max_trees", 0),
        ("time_limit", 0),
        ("root_state", 7),
        ("step_matrix", {}),
        ("step_matrix", [[0, 1], [1, 0]]),
    ],
)
def test_the_functions_refuse_what_the_service_does(name, value):
    with pytest.raises(fewsteps.InputError) as caught:
        fewsteps.search_trees(MORPHOLOGY, **{name: value})
    assert caught.value.field == name


def test_an_unknown_keyword_is_a_type_error_too():
    with pytest.raises(TypeError, match="did you mean seed") as caught:
        fewsteps.search_trees(MORPHOLOGY, sead=3)
    assert isinstance(caught.value, fewsteps.InputError)


@pytest.mark.parametrize(
    ("state", "words"),
    [("installed", "18"), ("changed", "have changed since"), ("absent", "are not compiled")],
)
def test_a_checkout_that_hides_the_installed_package_uses_its_kernels(tmp_path, state, words):
    """Without `site`, the editable installation is not there, and the path is as pip leaves it."""
    shutil.copytree(ROOT / "fewsteps", tmp_path / "fewsteps")
    if state == "changed":
        (tmp_path / "kernels").mkdir()
        (tmp_path / "kernels/new.cpp").touch()
    packages = "" if state == "absent" else Path(_kernels.portable.__file__).parents[2]
    script = f"import fewsteps._kernels; print(fewsteps.search_trees({str(MORPHOLOGY)!r}).score)"
    done = subprocess.run(
        [sys.executable, "-S", "-c", script],
        cwd=tmp_path,
        env=clean_environment(PYTHONPATH=packages),
        capture_output=True,
        text=True,
    )
    last_line = (done.stdout or done.stderr).splitlines()[-1]
    assert words in last_line
    assert ("pip install ." in last_line) == (state != "installed")
