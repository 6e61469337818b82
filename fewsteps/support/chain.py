"""One chain of a support job: the search for the shortest trees, then its share of the tasks.

A task is a replicate, or for Bremer's support the search for the shortest tree that lacks one
group. Task `i` goes to chain `i % chains`, and its outcome doesn't depend on the chain.
"""

from dataclasses import dataclass, field, replace
from functools import cached_property

from fewsteps.data.tree import Tree
from fewsteps.errors import InputError
from fewsteps.jobs.clock import Clock
from fewsteps.jobs.known_trees import KnownTree
from fewsteps.jobs.search_result import SearchResult
from fewsteps.jobs.shared_progress import OtherChains
from fewsteps.jobs.slices import Progress, SlicedWork
from fewsteps.scoring.matrix import MatrixProblem
from fewsteps.scoring.problem import is_rooted
from fewsteps.search.chain import Search
from fewsteps.search.result import search_result
from fewsteps.search.settings import SearchSettings
from fewsteps.search.space import TreeSpace
from fewsteps.search.state import ChainState
from fewsteps.search.steering import starting_from
from fewsteps.support.resampling import replicate_trees
from fewsteps.support.settings import SupportSettings
from fewsteps.support.tally import StrictTally, Tally
from fewsteps.trees.groups import Groups


@dataclass(frozen=True, eq=False)
class TreeWithoutGroup:
    """The shortest tree found that lacks the group of a task, or None if every tree is forbidden.

    It is `proven` if no shorter tree lacks that group.
    """

    tree: Tree | None
    proven: bool


@dataclass(frozen=True, eq=False)
class SupportState:
    """`shortest` is the saved search for the shortest trees.

    For Bremer's support, `rivals` are the trees found that lack a group, and `rival` is the saved
    search for the next one.
    """

    chain: int = 0
    shortest: ChainState | None = None
    has_shortest: bool = False
    tally: Tally = field(default_factory=Tally)
    rivals: tuple[TreeWithoutGroup, ...] = ()
    rival: ChainState | None = None
    finished: bool = False
    seconds: float = 0.0
    strict: StrictTally = field(default_factory=StrictTally)


def shortest_trees(
    problem: MatrixProblem, settings: SupportSettings, state: SupportState
) -> SearchResult | None:
    return search_result(problem, settings.search, [state.shortest]) if state.shortest else None


class Support(SlicedWork[SupportState]):
    def __init__(
        self,
        problem: MatrixProblem,
        settings: SupportSettings,
        chain: int = 0,
        saved: SupportState | None = None,
        others: OtherChains | None = None,
        shortest: SearchResult | None = None,
    ) -> None:
        """`others` is not used. If the `shortest` trees are given, they are not searched for."""
        self._problem = problem
        self._settings = settings
        self._chain = chain
        self._state = saved or SupportState(chain)
        super().__init__(Clock(self._state.seconds))
        self._search: Search | None = None
        self._given = shortest
        self._needs_shortest = not shortest and (
            settings.method == "bremer" or (chain == 0 and not settings.tree)
        )

    @property
    def finished(self) -> bool:
        return self._state.finished

    def save(self) -> SupportState:
        state = replace(self._state, seconds=self.clock.seconds)
        if self._search and (state.has_shortest or self._given):
            state = replace(state, rival=self._search.save())
        elif self._search:
            state = replace(state, shortest=self._search.save())
        return state

    def best_tree(self) -> KnownTree | None:
        if not self._state.has_shortest:
            return None
        return Search(self._problem, self._settings.search, saved=self._state.shortest).best_tree()

    def _step(self) -> None:
        if self._needs_shortest and not self._state.has_shortest:
            self._find_shortest()
        elif self._task >= self._task_count:
            self._state = replace(self._state, finished=True)
        elif self._settings.method == "bremer":
            self._find_tree_without_group()
        else:
            self._run_replicate()

    @property
    def _task(self) -> int:
        done = self._state.tally.replicates + len(self._state.rivals)
        return self._chain + done * self._settings.chains

    @property
    def _task_count(self) -> int:
        is_bremer = self._settings.method == "bremer"
        return len(self._groups.hashes) if is_bremer else self._settings.replicates

    @cached_property
    def _shortest(self) -> SearchResult:
        found = self._given or shortest_trees(self._problem, self._settings, self._state)
        assert found is not None
        return found

    @cached_property
    def _groups(self) -> Groups:
        tree = self._settings.tree or self._shortest.consensus
        return Groups.of([tree], rooted=is_rooted(self._problem))

    @cached_property
    def _tied(self) -> Groups:
        return Groups.of(self._shortest.trees, rooted=self._groups.rooted)

    def _find_shortest(self) -> None:
        if saved := self._continue_search(self._settings.search, self._state.shortest):
            self._state = replace(self._state, shortest=saved, has_shortest=True)

    def _find_tree_without_group(self) -> None:
        members = self._groups.members(self._task).tolist()
        if self._settings.steering.requires(members, self._problem):
            self._finish_group(None, proven=True)
            return
        tied = self._tied
        having = tied.owners[tied.hashes == self._groups.hashes[self._task]].tolist()
        if lacking := set(range(len(tied.trees))).difference(having):
            self._finish_group(tied.trees[min(lacking)], proven=self._shortest.proven_optimal)
            return
        # The search starts next to the shortest tree, by breaking the group that it must lack.
        steering = starting_from(self._problem, self._settings.steering, self._shortest.trees[0])
        settings = replace(
            self._settings.search,
            steering=replace(steering, absent=tuple(sorted(members))),
            effort=max(self._settings.effort - 2, 1),
            max_trees=1,
            ties=False,
            genome_start=None,
            stop_at_score=self._score_to_stop_at(),
        )
        try:
            saved = self._continue_search(settings, self._state.rival)
        except InputError:
            self._search = None
            self._finish_group(None, proven=False)
            return
        if saved and (found := search_result(self._problem, settings, [saved])):
            self._finish_group(found.trees[0], proven=found.proven_optimal)

    def _score_to_stop_at(self) -> float | None:
        """A heuristic search may stop one step above a stable consensus that has the group."""
        problem, shortest = self._problem, self._shortest
        consensus = Groups.of([shortest.consensus], rooted=self._groups.rooted)
        is_heuristic = not self._settings.search.enumerates(TreeSpace(problem).leaves)
        if problem.implied or not (is_heuristic and shortest.consensus_stable):
            return None
        has_it = self._groups.hashes[self._task] in consensus.hashes
        return shortest.score + 1.5 / problem.scale if has_it else None

    def _finish_group(self, tree: Tree | None, *, proven: bool) -> None:
        rivals = (*self._state.rivals, TreeWithoutGroup(tree, proven))
        self._state = replace(self._state, rivals=rivals, rival=None)

    def _continue_search(
        self, settings: SearchSettings, saved: ChainState | None
    ) -> ChainState | None:
        """Go on with a search, and give its last state if it has finished."""
        search = self._search = self._search or Search(self._problem, settings, saved=saved)
        self.run_inside(search)
        if not search.finished:
            return None
        self._search = None
        return search.save()

    def _run_replicate(self) -> None:
        settings, state = self._settings, self._state
        trees, outliers = replicate_trees(self._problem, settings, self._task, self.on_progress)
        groups = Groups.of(trees + outliers, rooted=is_rooted(self._problem))
        agreed = groups.shared()
        voters = agreed if settings.method == "symmetric" else groups.of_first(len(trees))
        tally, strict = state.tally.with_replicate(voters), state.strict.with_replicate(agreed)
        self._state = replace(state, tally=tally, strict=strict)

    def progress(self) -> Progress:
        state = self._state
        if self._needs_shortest and not state.has_shortest:
            return Progress(None, "searching", self.clock.seconds, 0.0)
        tasks = len(range(self._chain, self._task_count, self._settings.chains))
        share = (state.tally.replicates + len(state.rivals)) / tasks if tasks else 1.0
        score = self._shortest.score if state.has_shortest else None
        return Progress(score, self._settings.method, self.clock.seconds, share)
