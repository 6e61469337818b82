"""Reconstructions, roots, consensus, comparisons, support and figures, through HTTP."""

import subprocess
import sys
from xml.etree import ElementTree

import pytest
from scipy import stats

from fewsteps.formats import read_trees
from tests.servers import ROOT

FIVE = {
    "alignment": ">t1\nCA\n>t2\nAA\n>t3\nCA\n>t4\nAG\n>t5\nGG\n",
    "tree": "((t1,t2),(t3,(t4,t5)));",
}
MORPHOLOGY = (ROOT / "examples" / "morphology.nex").read_text()


def test_a_reconstruction_is_cached_by_pattern_and_given_in_each_caller_s_order(api, unseen):
    data = unseen(5, 9)
    tree = "(" + ",".join(data.taxa[:2]) + ",(" + ",".join(data.taxa[2:]) + "));"
    first = api.post("/v1/reconstruct", json={"alignment": data.fasta, "tree": tree}).json()
    turned = "".join(f">{taxon}\n{data.rows[taxon][::-1]}\n" for taxon in data.taxa[::-1])
    second = api.post("/v1/reconstruct", json={"alignment": turned, "tree": tree}).json()
    assert (first["cached"], second["cached"], second["newick"]) == (False, True, first["newick"])
    for one, other in zip(first["nodes"], second["nodes"], strict=True):
        assert one["states"] == other["states"][::-1]
        assert sorted(10 - c["site"] for c in one["changes"]) == [
            c["site"] for c in other["changes"]
        ]


def test_one_site_can_be_followed_by_hand(api):
    fields = FIVE | {"sites": [1], "first_pass": True, "cost_vectors": True, "page_size": 3}
    reply = api.post("/v1/reconstruct", json=fields).json()
    node = reply["nodes"][6]
    assert (reply["score"], reply["site_scores"], reply["reconstruction_counts"]) == (4, [3], ["4"])
    assert (node["states"], node["first_pass"]) == (["ACG"], ["AG"])
    assert node["cost_vectors"] == [{"A": 1, "C": 2, "G": 1, "T": 2}]
    last = api.post("/v1/reconstruct", json=fields | {"page": reply["next_page"]}).json()
    listed = {"".join(states) for states in reply["reconstructions"] + last["reconstructions"]}
    assert listed == {"AACAACAAG", "CCCACCAAG", "CCCACCCAG", "CCCACCGAG"}
    assert last["next_page"] is None


def test_ancestors_come_as_fasta_and_changes_as_a_table(api):
    fasta = api.post("/v1/reconstruct?format=fasta", json=FIVE).text
    assert fasta == ">node_0\nMA\n>node_1\nMA\n>node_4\nMA\n>node_6\nVG\n"
    table = api.post("/v1/reconstruct?format=csv", json=FIVE | {"sites": "2"}).text
    assert table.splitlines()[1:] == ["6,4,,2,,A,G,True,1.0,,A2G"]


@pytest.mark.parametrize("method", ["mpr", "acctran", "deltran"])
def test_a_search_s_trees_carry_lengths_that_add_up(api, result_of, method):
    reply = api.post("/v1/searches", json={"alignment": MORPHOLOGY})
    score = result_of(reply)["score"]
    text = api.get(f"{reply.headers['Location']}/result?format=newick&branch_lengths={method}").text
    assert all(tree.lengths[1:].sum() == pytest.approx(score) for tree in read_trees(text))


def test_trees_are_rooted_and_combined(api):
    def newick(path, **fields):
        return api.post(path, json=fields).json()["newick"]

    tree = "(a:1,b:9,(c:1,d:2)90:2);"
    assert newick("/v1/root", tree=tree, outgroup=["c", "d"]) == "((c:1,d:2)90:1,(a:1,b:9)90:1);"
    assert newick("/v1/root", tree=tree, method="midpoint") == "(b:6.5,(a:1,(c:1,d:2)90:2):2.5);"
    trees = "(a,b,(c,(d,e)));((a,b),c,(d,e));((a,c),b,(d,e));"
    assert newick("/v1/consensus", tree=trees) == "(a,b,c,(d,e));"
    reply = api.post("/v1/consensus", json={"tree": trees, "method": "majority"}).json()
    assert (reply["newick"], reply["tree_count"]) == ("(a,b,(c,(d,e)100)66.7);", 3)
    assert reply["clades"][1] == {"taxa": ["d", "e"], "count": 3, "frequency": 100}
    rooted = api.post("/v1/consensus", json={"tree": trees, "outgroup": "e"}).json()
    assert (rooted["newick"], rooted["clades"][0]["taxa"]) == ("(e,(d,(a,b,c)));", ["a", "b", "c"])
    weighted = {"tree": "[&W 0.9] (a,b,(c,d)); [&W 0.1] (a,c,(b,d));", "method": "majority"}
    assert newick("/v1/consensus", **weighted) == "(a,b,(c,d)90);"


@pytest.mark.parametrize("weights", [[1] * 9, [3, 1, 2, 2, 1, 5, 1, 4, 1]])
def test_trees_are_tested_as_scipy_tests_them(api, weights):
    rows = ("AAAAAAAAA", "AAAAAACCA", "CCCCCCAAA", "CCCCCCCCA")
    alignment = "".join(f">{taxon}\n{row}\n" for taxon, row in zip("abcd", rows, strict=True))
    body = {"alignment": alignment, "tree": "((a,c),b,d);((a,b),c,d);", "weights": weights}
    reply = api.post("/v1/compare", json=body).json()
    differences = [*weights[:6], -weights[6], -weights[7]]
    longer, best = reply["comparisons"]
    assert (reply["best_tree"], best["templeton_p"], best["robinson_foulds"]) == (2, None, 0)
    assert (longer["difference"], longer["robinson_foulds"]) == (sum(differences), 2)
    ranks = stats.wilcoxon(differences)
    assert (longer["templeton_statistic"], longer["templeton_p"]) == pytest.approx(tuple(ranks))
    assert longer["winning_sites_p"] == pytest.approx(stats.binomtest(6, 8).pvalue)
    alone = api.post("/v1/compare", json={"tree": body["tree"]}).json()
    assert alone["robinson_foulds"] == [[0, 2], [2, 0]]


@pytest.mark.parametrize("method", ["bootstrap", "jackknife", "bremer"])
def test_support_is_one_job_however_many_workers_share_it(api, result_of, method):
    body = {"alignment": MORPHOLOGY, "method": method}
    first = api.post("/v1/supports", json=body)
    alone = result_of(first)
    assert api.post("/v1/supports", json=body | {"parallel": 3}).json()["id"] == first.json()["id"]
    fresh = {"Cache-Control": "no-cache"}
    shared = result_of(api.post("/v1/supports", json=body | {"parallel": 3}, headers=fresh))
    assert alone["clades"]
    assert (alone["clades"], alone["newick"]) == (shared["clades"], shared["newick"])
    assert "BEGIN TREES" in api.get(f"{first.headers['Location']}/result?format=nexus").text


def test_a_canceled_support_job_keeps_its_replicates(api):
    body = {"alignment": MORPHOLOGY, "replicates": 1_000_000}
    job = api.post("/v1/supports", json=body).headers["Location"]
    while api.get(f"{job}/result").status_code == 409:
        api.get(job, params={"wait": 0.1})
    api.post(f"{job}/cancel")
    result = api.get(f"{job}/result").json()
    assert result["partial"]
    assert 0 < result["replicates"] < 1_000_000


def texts_of(reply):
    assert reply.headers["Content-Type"].startswith("image/svg+xml"), reply.text
    page = ElementTree.fromstring(reply.content)
    assert {element.tag.split("}")[1] for element in page.iter()} <= {
        "svg", "defs", "g", "rect", "path", "circle", "text",
    }  # fmt: skip
    return [element.text for element in page.iter() if element.tag.endswith("text")]


def test_names_stay_text_in_a_figure(api):
    tree = "(('<script>a&b</script>':1,'x\x01y':2)'\"95\"':1,c:1);"
    texts = texts_of(
        api.post("/v1/figure", json={"tree": tree, "style": "phylogram", "title": "<b>"})
    )
    assert {"<script>a&b</script>", "x y", '"95"', "<b>"} <= set(texts)


def test_a_figure_shows_support_changes_and_a_character(api):
    body = FIVE | {"tree": "((t1,t2,x)77,(t3,(t4,t5)88));", "prune": True}
    texts = texts_of(api.post("/v1/figure", json=body | {"changes": True, "character": 1}))
    assert {"77", "88", "2", "G", "Site 1 (3 steps)", "Homoplastic change"} <= set(texts)
    assert any(text.startswith("Ambiguous") for text in texts)
    assert "88" not in texts_of(api.post("/v1/figure", json=body | {"support": False}))


@pytest.mark.parametrize(
    ("path", "fields", "field", "words"),
    [
        ("reconstruct", FIVE | {"sites": "3"}, "sites", "no site 3"),
        ("reconstruct", FIVE | {"page": 1}, "page", "one site"),
        ("reconstruct", FIVE | {"tree_number": 2}, "tree_number", "1 trees"),
        ("reconstruct?format=fasta", FIVE | {"first_pass": True}, "first_pass", "fasta"),
        (
            "reconstruct",
            FIVE | {"model": "irreversible", "root_state": "T"},
            "root_state",
            "site 1",
        ),
        ("root", {"tree": "(a,b,(c,d));"}, "outgroup", "midpoint"),
        ("root", {"tree": "(a,b,(c,d));", "outgroup": ["a", "c"]}, "outgroup", "not a group"),
        ("root", {"tree": "(a,b,(c,d));", "method": "midpoint"}, "tree", "length"),
        ("consensus", {"tree": "(a,b,c);(a,b,d);"}, "tree", "tree 2 has taxa that tree 1 lacks"),
        ("compare", {"tree": "(a,b,c);", "model": "dollo"}, "model", "needs an alignment"),
        ("figure", {"tree": "(a,b,c);", "changes": True}, "changes", "needs an alignment"),
        ("figure", {"tree": "(a,b,c);", "style": "phylogram"}, "style", "length"),
        ("figure", FIVE | {"character": 3}, "character", "no site 3"),
        ("supports", FIVE | {"method": "bremer", "replicates": 5}, "replicates", "no meaning"),
        ("supports", FIVE | {"outgroup": ["t1", "t3"]}, "outgroup", "not a group"),
        ("supports", FIVE | {"weights": [0, 0]}, "weights", "no site"),
    ],
)
def test_refusals_name_the_field(api, path, fields, field, words):
    reply = api.post(f"/v1/{path}", json=fields)
    assert (reply.status_code, reply.json()["field"]) == (422, field)
    assert words in reply.json()["detail"]


def test_parsimony_goes_wrong_exactly_in_felsenstein_s_zone(service):
    script = ROOT / "examples" / "long_branch_attraction.py"
    output = subprocess.check_output([sys.executable, script, str(service.base_url)], text=True)
    rows = [line.split() for line in output.splitlines()[1:]]
    for p, s, _, found, *_ in rows:
        assert (found == "wrong") == (float(p) ** 2 > float(s) * (1 - float(s)))
    outcomes = {(found, warned) for *_, found, warned in rows}
    assert {("wrong", "yes"), ("right", "no")} <= outcomes
    assert ("right", "yes") not in outcomes
