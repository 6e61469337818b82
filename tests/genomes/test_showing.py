import json
import random
import re
from importlib.util import find_spec
from pathlib import Path

import pytest
from jsonschema import Draft6Validator
from referencing import Registry

import fewsteps
from fewsteps import InputError
from tests.twins.genomes import Outbreak

local = fewsteps.Local(progress=False)
MAPLE = ">reference\nAAAAAA\n>a\nc 1\nc 2\nc 3\n>b\nc 1\nc 2\ng 4\ng 5\n>c\nc 1\nc 2\n"
MAPLE += ">d\nc 1\n>e\nc 1\nt 6\n"
TREE = "(((a,b)X,c),d,e);"


def shown(file_format, **given):
    return local.text("figure", file_format, **{"alignment": MAPLE, "tree": TREE} | given)[0]


def test_the_subtree_has_the_nearest_samples_and_their_summed_lengths():
    assert shown("newick", around="a", neighbours=1) == "(a:1,c:0);\n"
    assert shown("newick", around="a,e", neighbours=1) == "((a:1,c:0):1,d:0,e:1);\n"
    assert shown("newick", around="a", neighbours=1, alignment=None) == "(a,b)X;\n"
    names = re.findall(r">([a-e])</text>", shown("svg", around="b", neighbours=1, changes=True))
    assert names == ["b", "c"]
    with pytest.raises(InputError, match="around: no taxon is named 'z'"):
        shown("svg", around="z")


def test_auspice_s_mutations_lead_from_the_reference_to_each_sample():
    data = Outbreak.random(random.Random(1), 60, 80, missing="")
    tree = local.search(data.maple)["trees"][0]
    for given, count in ({}, 60), ({"around": ["s1", "s2"], "neighbours": 3}, 8):
        found = json.loads(shown("auspice", alignment=data.maple, tree=tree, **given))
        waiting, tips = [(found["tree"], list(data.reference))], {}
        for node, genome in waiting:
            for mutation in node["branch_attrs"]["mutations"]["nuc"]:
                assert genome[int(mutation[1:-1]) - 1] == mutation[0]
                genome[int(mutation[1:-1]) - 1] = mutation[-1]
            waiting += [(child, list(genome)) for child in node.get("children", ())]
            tips |= {} if "children" in node else {node["name"]: "".join(genome)}
        assert 4 < len(tips) <= count
        assert tips == data.of(tips).rows


@pytest.mark.skipif(not find_spec("augur"), reason="nextstrain-augur is not installed")
@pytest.mark.parametrize(
    "given", [{}, {"around": "a", "title": "<b>"}, {"alignment": None}], ids=str
)
def test_auspice_json_is_valid_by_nextstrain_s_own_schema(given):
    folder = Path(find_spec("augur").origin).with_name("data")
    schemas = {path.stem: json.loads(path.read_text()) for path in folder.glob("schema-*.json")}
    registry = Registry().with_contents(
        (own["$id"], own) for own in schemas.values() if "$id" in own
    )
    validator = Draft6Validator(schemas["schema-export-v2"], registry=registry)
    text = shown("auspice", **given)
    validator.validate(json.loads(text))
    assert not validator.is_valid(json.loads(text.replace('"div"', '"depth"')))


def test_a_masked_site_has_no_mutation_in_auspice():
    assert ("A3C" in shown("auspice"), "A3C" in shown("auspice", exclude_sites="3")) == (
        True,
        False,
    )


def test_a_very_deep_tree_is_written_for_auspice():
    tree = "(" * 3000 + "NODE_0" + "".join(f",t{number})" for number in range(3000))
    text = shown("auspice", alignment=None, tree=tree)
    assert (text.count('"children"'), text.count('"NODE_0"')) == (3000, 1)
