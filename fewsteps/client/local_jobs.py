"""Runs a job's chains without a service: in this process, and in a helper for each further core.

Each process takes a waiting chain, works on it, and hands it back when it ends or another waits.
"""

import os
import signal
import subprocess
import sys
import threading
import time
from collections import deque
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from functools import partial
from multiprocessing.connection import Connection, Pipe
from typing import Any, cast

from fewsteps.client.errors import UnavailableError
from fewsteps.client.progress import ProgressLine
from fewsteps.errors import InputError
from fewsteps.jobs.shared_progress import ChainReport, OtherChains, SharedProgress
from fewsteps.jobs.slices import Progress, open_chains, overall_progress
from fewsteps.operations import replies
from fewsteps.operations.catalog import kind_of
from fewsteps.operations.context import usable_cores
from fewsteps.scoring.problem import Problem

_SLICE_SECONDS = 1.0
_WAIT_SECONDS = 0.1


class Coordinator:
    """What the processes of one job share. Any thread may call its methods."""

    def __init__(self, stages: Sequence[int], line: ProgressLine) -> None:
        self._stages, chains = stages, len(stages)
        self.is_stopping = False
        self.error: BaseException | None = None
        self.states: dict[int, object] = {}
        self.done = [False] * chains
        self._changed = threading.Condition()
        self._waiting = deque(open_chains(stages, self.done))
        self._running = 0
        self._shared = SharedProgress()
        self._progress: list[Progress | None] = [None] * chains
        self._line = line

    def take(self) -> tuple[int, object] | None:
        """A waiting chain's number and its saved state, if any. It waits for a later stage."""
        with self._changed:
            while not (self.is_stopping or self._waiting or self._is_in_last_stage):
                self._changed.wait(_WAIT_SECONDS)
            if self.is_stopping or not self._waiting:
                return None
            self._running += 1
            chain = self._waiting.popleft()
            return chain, self.states.get(chain)

    @property
    def _is_in_last_stage(self) -> bool:
        return self._stages[open_chains(self._stages, self.done)[0]] == max(self._stages)

    def state_of(self, chain: int) -> object:
        return self.states[chain]

    def exchange(self, chain: int, report: ChainReport) -> ChainReport:
        with self._changed:
            self._shared = self._shared.with_report(chain, report, time.monotonic())
            return self._shared.report_for(chain, report)

    def watch(self, chain: int, progress: Progress) -> bool:
        with self._changed:
            self._progress[chain] = progress
            overall = overall_progress(self._progress, self._stages, self.done)
            self._line.show(cast(replies.Progress, vars(overall)))
        return not self.is_stopping

    def should_hand_back(self) -> bool:
        return self.is_stopping or bool(self._waiting)

    def hand_back(self, chain: int, state: object, is_finished: bool) -> None:
        with self._changed:
            self.states[chain], self.done[chain] = state, is_finished
            if not is_finished:
                self._waiting.append(chain)
            elif chain not in (opened := open_chains(self._stages, self.done)):
                self._waiting.extend(opened)
            self._running -= 1
            self._changed.notify_all()

    def fail(self, error: BaseException) -> None:
        with self._changed:
            self.error, self.is_stopping = self.error or error, True
            self._changed.notify_all()

    def wait_for_the_end(self) -> None:
        with self._changed:
            self._changed.wait_for(
                lambda: self.error or all(self.done) or (self.is_stopping and not self._running)
            )
        if self.error:
            raise self.error


def run_chains(problem: Problem, settings: object, line: ProgressLine) -> tuple[Any, bool]:
    """The result, and whether Ctrl-C has cut it short."""
    strategy = kind_of(settings).strategy_for(settings)
    coordinator = Coordinator(stages := strategy.stages(settings), line)
    with ExitStack() as stack:
        stack.enter_context(_stopping_on_ctrl_c(coordinator))
        for _ in range(min(len(stages), usable_cores()) - 1):
            stack.enter_context(_helper(problem, settings, coordinator))
        take_turns(problem, settings, coordinator)
        coordinator.wait_for_the_end()
    states = [coordinator.states[chain] for chain in sorted(coordinator.states)]
    found, is_partial = strategy.combine(problem, settings, states), not all(coordinator.done)
    if found is not None:
        return found, is_partial
    if is_partial:
        raise KeyboardInterrupt
    cause = "no tree was found that meets any constraints and needs no forbidden change"
    raise InputError(cause, field="step_matrix")


def take_turns(problem: Problem, settings: object, coordinator: Coordinator) -> None:
    start = kind_of(settings).strategy_for(settings).start
    while turn := coordinator.take():
        chain, saved = turn
        others = OtherChains(partial(coordinator.exchange, chain), coordinator.state_of)
        work = start(problem, settings, chain, saved, others)
        while not work.finished:
            work.advance(_SLICE_SECONDS, partial(coordinator.watch, chain))
            if coordinator.should_hand_back():
                break
        coordinator.hand_back(chain, work.save(), work.finished)


@contextmanager
def _stopping_on_ctrl_c(coordinator: Coordinator) -> Iterator[None]:
    """The first Ctrl-C asks the chains to stop. A second one interrupts as usual."""

    def stop(*_: object) -> None:
        coordinator.is_stopping = True
        signal.signal(signal.SIGINT, signal.default_int_handler)

    is_main = threading.current_thread() is threading.main_thread()
    if not is_main or signal.getsignal(signal.SIGINT) is not signal.default_int_handler:
        yield
        return
    signal.signal(signal.SIGINT, stop)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, signal.default_int_handler)


@contextmanager
def _helper(problem: Problem, settings: object, coordinator: Coordinator) -> Iterator[None]:
    """A new interpreter, since a fork is unsafe beside threads and `multiprocessing` would run the
    caller's script again. It runs in a new session, so that Ctrl-C reaches only this process.
    """
    near, far = Pipe()
    environment = {"PYTHONPATH": os.pathsep.join(sys.path), "OPENBLAS_NUM_THREADS": "1"}
    with far:
        process = subprocess.Popen(
            [sys.executable, "-P", "-m", "fewsteps.client.helper", str(far.fileno())],
            env={**os.environ, **environment},
            stdin=subprocess.DEVNULL,
            pass_fds=[far.fileno()],
            start_new_session=True,
        )
    answering = threading.Thread(target=_answer, args=(near, problem, settings, coordinator))
    with near, process:
        answering.start()
        try:
            yield
        finally:
            coordinator.is_stopping = True
            process.kill()
            answering.join()


def _answer(
    connection: "Connection[Any, Any]", problem: Problem, settings: object, coordinator: Coordinator
) -> None:
    """Make a helper's calls to the coordinator until it ends."""
    has_a_chain = False
    with suppress(EOFError, OSError):
        connection.send((problem, settings))
        while True:
            method, arguments = connection.recv()
            returned = getattr(coordinator, method)(*arguments)
            if method in ("take", "hand_back"):
                has_a_chain = returned is not None
            connection.send(returned)
    if has_a_chain:
        coordinator.fail(UnavailableError("a helper process died, perhaps for lack of memory"))
