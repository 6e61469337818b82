import random
from concurrent.futures import ThreadPoolExecutor

from fewsteps.formats import read_trees
from fewsteps.jobs.known_trees import KnownTree
from fewsteps.server.settings import Settings
from fewsteps.server.store import Store


def test_offers_at_the_same_moment_leave_the_shortest(redis_url):
    best_trees = Store.connect(redis_url, Settings()).best_trees
    (tree,) = read_trees("(a,b,(c,d));")
    lengths = [2**59 + extra for extra in random.Random(1).sample(range(100), 100)]
    with ThreadPoolExecutor(8) as pool:
        list(pool.map(lambda length: best_trees.offer("p", KnownTree(length, 0, tree)), lengths))
    assert best_trees.get("p").length == 2**59
    assert best_trees.get("another") is None
