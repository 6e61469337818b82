"""Every operation, under every kind of cost, on both engines and on degenerate data.

Each case checks that DNA gets the same answer as a matrix and as differences, that the operation
agrees with `score` on the tree that it returns, and that it ends within a budget of work. A new
operation needs a function in `CHECKS`, a new cost field an entry in `DNA_COSTS` or `OTHER_COSTS`,
and a new format of genomes a place in `Case.files`.
"""

import io
import json
import random
from dataclasses import dataclass
from functools import cache
from itertools import cycle

import pytest
from Bio import Phylo

import fewsteps
from fewsteps import _kernels
from fewsteps.client import local_jobs
from fewsteps.formats import read_trees, write_newick
from fewsteps.jobs.clock import Clock
from fewsteps.operations.catalog import OPERATIONS
from fewsteps.operations.context import Context
from fewsteps.operations.fields.costs import CostFields
from fewsteps.operations.fields.request import declarations
from tests.search.helpers import clades
from tests.twins.genomes import Outbreak
from tests.twins.trees import random_tree

LOCAL = fewsteps.Local(progress=False)
SITES = 24

MOST_WORK, MOST_TICKS = 3_000_000_000, 20_000
"""For one case: the words that the swapping kernels read, and how often jobs read a clock."""


def alike(rng, taxa, snps):
    data = Outbreak.random(rng, taxa, SITES, missing="", changes=0)
    for name, row in data.rows.items():
        data.rows[name] = "".join(rng.choices("AC", [6, 1], k=snps)) + row[snps:]
    return data


def with_blanks(rng):
    """One taxon and one site have no data at all."""
    data = Outbreak.random(rng, 7, SITES)
    data.rows["s3"] = "N" * SITES
    return Outbreak(data.reference, {name: f"N{row[1:]}" for name, row in data.rows.items()})


SHAPES = {
    "ordinary": lambda rng: Outbreak.random(rng, 8, SITES, missing="N-?", changes=4),
    "three taxa": lambda rng: Outbreak.random(rng, 3, SITES),
    "four taxa": lambda rng: Outbreak.random(rng, 4, SITES),
    "blanks": with_blanks,
    "identical": lambda rng: alike(rng, 7, 0),
    "many identical": lambda rng: alike(rng, 45, 0),
    "many alike": lambda rng: alike(rng, 42, 3),
}
SMALL_SHAPES = list(SHAPES)[:5]

DNA_COSTS = {
    "plain": {},
    "weights": {"weights": [0, 1, 2.5] * (SITES // 3)},
    "masked": {"exclude_sites": "1-3"},
    "BED mask": {"exclude_sites": "chromosome\t0\t3\n"},
    "informative": {"exclude_sites": "uninformative"},
    "partitions": {"partitions": [{"sites": "1-9", "weight": 2}, {"sites": "10-12", "name": "b"}]},
    "script": {"commands": "begin paup; exclude 2-4; end;\n", "assumptions": "ignore"},
    "without a taxon": {"exclude_taxa": ["s2"]},
    "implied": {"concavity": 3},
    "implied turned off": {"commands": "piwe=3;\n", "concavity": "equal"},
    "extended": {"concavity": 3, "extended_weights": True},
    "gaps as a state": {"gaps": "state"},
    "inapplicable": {"gaps": "inapplicable"},
    "transversions": {"step_matrix": "transition_transversion"},
    "counted": {"polymorphism": "counted"},
    "root state": {"root_state": "A"},
}
OTHER_COSTS = {
    "ordered": {"model": "ordered", "ordered_sets": "range"},
    "irreversible": {"model": "irreversible"},
    "dollo": {"model": "dollo"},
    "asymmetric": {
        "step_matrix": {"states": [0, 1, 2], "costs": [[0, 1, 2], [2, 0, 1], [3, 2, 0]]}
    },
    "continuous": {"datatype": "continuous", "rescale_continuous": True},
}


@dataclass
class Case:
    rng: random.Random
    data: Outbreak
    costs: dict
    is_dna: bool

    def files(self, names=None):
        """The same data for each engine that can take it."""
        data = self.data.of(names or self.data.rows)
        if self.is_dna:
            return [data.fasta, data.maple]
        cells = dict(zip("ACGT", "0120", strict=True))
        rows = (
            f"{name},{','.join(cells.get(c, '?') for c in row)}\n"
            for name, row in data.rows.items()
        )
        return [f"taxon,{','.join(f'c{site}' for site in range(SITES))}\n{''.join(rows)}"]

    def tree(self, names=None, shape=(2, 2, 3)):
        return write_newick(random_tree(self.rng, sorted(names or self.data.rows), shape))

    def score(self, trees):
        return LOCAL.score(self.files()[0], trees, **self.costs)

    def on_each_engine(self, ask, without=()):
        """The reply, which must be the same on each."""
        first, *others = (plain(ask(file), without) for file in self.files())
        assert all(other == first for other in others)
        return first


def plain(value, without=()):
    """Without what may depend on the engine, and with sums rounded."""
    if isinstance(value, dict):
        skipped = {"provenance", "warnings", "hints", "seconds", "history", *without}
        return {key: plain(item, without) for key, item in value.items() if key not in skipped}
    if isinstance(value, list):
        return [plain(item, without) for item in value]
    return round(value + 1e-10, 7) if isinstance(value, float) else value


def groups(newick, *, rooted=False):
    return clades(read_trees(newick)[0], rooted=rooted)


def check_alignments(case):
    class Storing(Context):
        def store_alignment(self, alignment_id, alignment):
            self.taxa = alignment.taxa

    operation, context = OPERATIONS["alignments"], Storing()
    datatype = case.costs.get("datatype")
    reply = case.on_each_engine(
        lambda file: operation.run(
            operation.request_type(alignment=file, datatype=datatype), context
        ),
        without=["alignment_id", "format"],
    )
    assert tuple(reply["taxa"]) == context.taxa == tuple(case.data.rows)
    if "exclude_taxa" not in case.costs:
        assert reply["pattern_hash"] == case.score(case.tree())["pattern_hash"]


def check_cells(case):
    reply = case.on_each_engine(
        lambda file: json.loads(LOCAL.text("cells", None, alignment=file, **case.costs)[0])
    )
    assert reply["site_weights"] == case.score(case.tree())["site_weights"]


def check_score(case):
    trees = [case.tree() for _ in range(3)]
    reply = case.on_each_engine(lambda file: LOCAL.score(file, trees, **case.costs))
    assert reply["scores"] == plain([case.score(tree)["score"] for tree in trees])


def check_compare(case):
    trees = [case.tree() for _ in range(3)]
    reply = case.on_each_engine(lambda file: LOCAL.compare(file, trees, **case.costs))
    assert [row["score"] for row in reply["comparisons"]] == plain(case.score(trees)["scores"])


def check_reconstruct(case):
    tree, method = case.tree(), case.rng.choice(["mpr", "acctran", "deltran"])
    more = case.rng.choice([{}, {"common": True}, {"first_pass": case.is_dna}])
    case.on_each_engine(
        lambda file: LOCAL.reconstruct(file, tree, method=method, **more, **case.costs),
        without=["newick", "reconstruction_counts"],
    )
    for file in case.files():
        reply = LOCAL.reconstruct(file, tree, method=method, **case.costs)
        scored = case.score(reply["newick"])
        assert plain([reply["score"], reply["site_scores"]]) == plain(
            [scored["score"], scored["site_scores"]]
        )


def check_figure(case):
    tree, given = case.tree(), case.costs | {"method": "acctran"}
    case.on_each_engine(lambda file: LOCAL.figure(tree, file, changes=True, character=5, **given))
    text = case.on_each_engine(
        lambda file: LOCAL.text("figure", "newick", alignment=file, tree=tree, **given)[0]
    )
    drawn = Phylo.read(io.StringIO(text), "newick")
    assert drawn.total_branch_length() == pytest.approx(case.score(text)["steps"], abs=1e-4)


def check_placements(case):
    *old, new = sorted(case.data.rows, key=lambda name: name == "s0")
    tree, scores = case.tree(old, (2,)), []
    for backbone, sample in zip(case.files(old), case.files([new]), strict=True):
        reply = LOCAL.place(backbone, tree, sample, **case.costs)
        assert plain(reply["score"]) == plain(case.score(reply["newick"])["score"])
        scores.append(plain(reply["score"]))
    assert len(set(scores)) == 1


def check_searches(case):
    """The genome search and each way out of it give one score, which is that of their trees."""
    steering = [{}, {"method": "heuristic"}, {"max_trees": 3}, {"collapse_rule": "max_length"}]
    is_few = len(case.data.rows) < 10
    scores = set()
    for given in steering if is_few else case.rng.sample(steering, 2):
        for file in case.files():
            reply = LOCAL.search(file, effort=1, **given, **case.costs)
            assert set(plain(case.score(reply["trees"])["scores"])) == {plain(reply["score"])}
            rooted = reply["rooted"]
            assert groups(reply["consensus"], rooted=rooted) <= groups(
                reply["trees"][0], rooted=rooted
            )
            scores.add(plain(reply["score"]))
    assert len(scores) == 1


def check_supports(case):
    resampled = {
        "method": case.rng.choice(["bootstrap", "jackknife", "symmetric"]),
        "replicates": 2,
    }
    shortest = LOCAL.search(case.files()[0], effort=1, max_trees=1, **case.costs)
    for given in [{"method": "bremer"}, resampled][
        : 1 + any(case.score(case.tree())["site_weights"])
    ]:
        reply = case.on_each_engine(
            lambda file, given=given: LOCAL.support(file, effort=1, **given, **case.costs),
            without=["newick", "clades"] if len(case.data.rows) > 10 else [],
        )
        assert reply["score"] == plain(case.score(shortest["trees"])["score"])


def check_analyses(case):
    """A further concavity gives what an analysis under that concavity gives."""
    is_implied = case.costs.get("concavity", "equal") != "equal"
    given = case.costs | ({"concavity": [3, 6]} if is_implied else {})

    @cache
    def alone(concavity):
        costs = case.costs | {"concavity": concavity}
        return LOCAL.search(case.files()[0], effort=1, max_trees=1, **costs)

    for file in case.files():
        reply = LOCAL.analyze(file, support="none", effort=1, max_trees=3, **given)
        for trees in reply["search"]["trees"], reply["witness_trees"]:
            assert set(plain(case.score(trees)["scores"])) == {plain(reply["score"])}
        for weighting in reply["weightings"]:
            assert weighting["score"] == alone(weighting["concavity"])["score"]
        assert len(reply["weightings"]) == 2 * is_implied


def shortest_trees(case):
    return LOCAL.search(case.files()[0], effort=1, max_trees=20, **case.costs)


def check_consensus(case):
    found = shortest_trees(case)
    reply = LOCAL.consensus(found["trees"], rooted=found["rooted"], alignment=case.files()[-1])
    ours, theirs = (
        groups(tree, rooted=found["rooted"]) for tree in (found["consensus"], reply["newick"])
    )
    assert ours <= theirs
    assert found["truncated"] or ours == theirs
    assert case.score(reply["newick"])["score"] >= found["score"]


def check_rogues(case):
    trees = shortest_trees(case)["trees"]
    reply = LOCAL.rogues(trees)
    reduced = LOCAL.consensus(trees, exclude_taxa=reply["rogues"])
    assert groups(reply["newick"]) == groups(reduced["newick"])


def check_root(case):
    found = shortest_trees(case)
    rooted = LOCAL.root(found["trees"], outgroup="s1")["trees"]
    assert [groups(tree) for tree in rooted] == [groups(tree) for tree in found["trees"]]
    if not found["rooted"]:
        assert set(plain(case.score(rooted)["scores"])) == {plain(found["score"])}


CHECKS = {
    name.removeprefix("check_"): check
    for name, check in vars().items()
    if name.startswith("check_")
}


def cases():
    """Each operation meets each cost and each shape, and in turn each cost meets each shape."""
    small, costs = cycle(SMALL_SHAPES), cycle(DNA_COSTS)
    for route in CHECKS:
        yield from ((route, cost, next(small)) for cost in DNA_COSTS)
        yield from ((route, cost, "ordinary") for cost in OTHER_COSTS)
        yield from ((route, next(costs), shape) for shape in SHAPES if shape not in SMALL_SHAPES)


@pytest.fixture
def budget(monkeypatch):
    """Fails a job as soon as it passes the budget, so that an endless one cannot hang."""
    swappers, ticks, new_swapper, tick = (
        [],
        iter(range(MOST_TICKS)),
        _kernels.vector.Swapper,
        Clock.tick,
    )

    def counted_tick(clock):
        assert next(ticks, None) is not None
        assert sum(swapper.work for swapper in swappers) < MOST_WORK
        return tick(clock)

    def counted_swapper(*arguments):
        swappers.append(new_swapper(*arguments))
        return swappers[-1]

    monkeypatch.setattr(local_jobs, "usable_cores", lambda: 1)
    monkeypatch.setattr(_kernels.vector, "Swapper", counted_swapper)
    monkeypatch.setattr(Clock, "tick", counted_tick)
    yield
    swappers.clear()


@pytest.mark.usefixtures("budget")
@pytest.mark.parametrize(("route", "cost", "shape"), list(cases()))
def test_combination(route, cost, shape):
    rng = random.Random(f"{route} {cost} {shape}")
    is_dna = cost in DNA_COSTS
    costs = DNA_COSTS[cost] if is_dna else OTHER_COSTS[cost]
    CHECKS[route](Case(rng, SHAPES[shape](rng), costs, is_dna))


def test_no_operation_or_cost_field_is_left_out():
    assert CHECKS.keys() == OPERATIONS.keys()
    used = {field for costs in (DNA_COSTS | OTHER_COSTS).values() for field in costs}
    assert used >= declarations(CostFields).keys()
