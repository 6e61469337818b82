"""The two passes give the lengths that scoring a tree for each branch gives."""

import random

import pytest

from fewsteps import InputError, Local
from fewsteps.scoring import branch_costs, placement
from fewsteps.scoring.lengths import tree_lengths


def step_matrix(chance, *costs):
    rows = [[0 if i == j else chance.choice(costs) for j in range(4)] for i in range(4)]
    return {"step_matrix": {"states": list("0123"), "costs": rows}}


@pytest.mark.parametrize("seed", range(32))
def test_every_branch_has_the_length_of_its_tree(seed, monkeypatch):
    chance = random.Random(seed)
    costs = [
        {},
        {"model": "ordered", "polymorphism": "counted"},
        {"model": "dollo"},
        {"model": "irreversible"},
        {"concavity": 3, "weights": [chance.choice([0, 1, 2.5]) for _ in range(6)] + [1]},
        step_matrix(chance, 1, 2, 7.5),
        step_matrix(chance, 1, 2, 3, "inf") | {"root_state": "1"},
        step_matrix(chance, 0.001, 100_000),
    ][seed % 8]
    taxa = [f"t{number}" for number in range(chance.randint(2, 14))]
    cells = [*"00112233?", "{01}", "{13}"]

    def matrix(names):
        rows = "".join(f"{name} {''.join(chance.choices(cells, k=7))}\n" for name in names)
        start = f'#NEXUS\nbegin data; dimensions ntax={len(names)} nchar=7; format symbols="0123";'
        return f"{start} matrix\n{rows}; end;\n"

    clades = taxa.copy()
    while len(clades) > 1:
        chance.shuffle(clades)
        size = chance.choice([2, 2, 2, 4])
        clades[:size] = [f"({','.join(clades[:size])})"]
    compared = []

    def checked(problem, tree, tip):
        trees = [placement._with_tip(tree, node, tip) for node in range(len(tree.parents))]
        compared.append(found := branch_costs.lengths_with_tip(problem, tree, tip))
        assert found == tree_lengths(problem, trees)
        return found

    monkeypatch.setattr(placement, "lengths_with_tip", checked)
    monkeypatch.setattr(placement, "passes_work", lambda *_: 0)
    monkeypatch.setattr(branch_costs, "_CELLS_AT_ONCE", 200)
    try:
        Local().place(matrix(taxa), clades[0] + ";", matrix(["x", "y"]), **costs)
    except InputError as error:
        if "forbidden" not in str(error):
            raise
    else:
        assert len(compared) == 2
