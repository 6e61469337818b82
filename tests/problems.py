"""Searches for the tests of jobs: one that ends at once and one that does not end."""

import random

from fewsteps.data.decoding import decode
from fewsteps.data.encoding import encode
from fewsteps.formats import read_alignment
from fewsteps.scoring.prepare import prepare
from fewsteps.search.chain import Search
from fewsteps.search.result import search_result
from fewsteps.search.settings import SearchSettings
from fewsteps.search.state import ChainState


def random_fasta(taxa, sites=60, seed=0):
    generator = random.Random(seed)
    return "".join(f">t{n}\n{''.join(generator.choices('ACGT', k=sites))}\n" for n in range(taxa))


def quick(seed=0):
    return prepare(read_alignment(random_fasta(6, seed=seed))).problem, SearchSettings()


def endless():
    problem = prepare(read_alignment(random_fasta(40))).problem
    return problem, SearchSettings(method="branch_and_bound")


def final_state(problem, settings):
    """As the store keeps it."""
    search = Search(problem, settings)
    while not search.finished:
        search.advance(1, lambda progress: True)
    return encode(search.save())


def expected_result(problem, settings):
    return search_result(problem, settings, [decode(ChainState, final_state(problem, settings))])


def topologies(result):
    return [(tree.parents.tolist(), tree.taxa) for tree in result.trees]
