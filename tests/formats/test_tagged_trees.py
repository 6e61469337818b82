"""Trees as TNT and other programs export them."""

import pytest

import fewsteps
from fewsteps.errors import InputError
from fewsteps.formats import read_trees, write_newick

LOCAL = fewsteps.Local()
MATRIX = "xread 2 5\no 00\na 00\nb 10\nc 11\nd 11\n;"


def exported(tree):
    return f"#NEXUS\nbegin trees ;\ntree tagged_tree = [&U]\n{tree};\nend ;\n"


def read(text, taxa=()):
    return "".join(map(write_newick, read_trees(text, taxa=taxa)))


@pytest.mark.parametrize("wrap", [exported, str])
@pytest.mark.parametrize(
    ("tree", "labels"),
    [
        ("(o /,(a /,(b /,(c /,d /)80/75)[5]/[3])/)", "80/75)'[5]/[3]')"),
        ("(o //,(a //,(b //,(c //,d //)80//2)?/[3]/>10)//)", "80//2)'?/[3]/>10')"),
        ("(o 0/,(a 1/,(b 0/,(c 2/,d 0/)1/75)2/[3])0/)", "1/75)'2/[3]')0/"),
        ("(o 0/1,(a 1/1,(b 0/0,(c 2/3,d 0/1)1/2)2/2))", "1/2)2/2)"),
        ("(o :/,(a :/,(b:/,(c:/,d:/):80/75):[5]/[3]):/)", "80/75)'[5]/[3]')"),
        ("(o ,(a ,(b ,(c ,d ):80):[5]):?)", "80)'[5]')?"),
        ("(o:,(a:,(b:,(c:,d:):10?):>3):)", "10?)>3)"),
        ("(o /,(a /,\n(b /,(c /,d /)80/\n75)[5]/[3]))", "80/75)'[5]/[3]')"),
    ],
)
def test_a_tag_is_never_part_of_a_name(wrap, tree, labels):
    assert read(wrap(tree)) == f"(o,(a,(b,(c,d){labels});"


@pytest.mark.parametrize(
    ("tree", "newick"),
    [
        ("(o 3,(a 1,b 0)[5])", "(o,(a,b)'[5]');"),
        ("(o fossil,(a ,b x y)Crown group)", "(o,(a,b)'Crown group');"),
        ("(o 1,4,(a 2, 3,b )7,12,(c ,d )5)", "(o,(a,b)'7,12',(c,d)5);"),
        ("(o ,(a ,b ):80)", "(o,(a,b)80);"),
        ("(o :3,(a :1,b :0):2)", "(o:3,(a:1,b:0):2);"),
        ("(o :3-4,(a :1,b :0):2)", "(o,(a,b)2);"),
        ("(1 /,((2 /,3 /)9/8,4 /))", "(o,((a,b)9/8,c));"),
        ("('o 1',(a[&x=1],b)[&label=9])", "('o 1',(a,b)9);"),
    ],
)
def test_an_export_that_says_it_is_tagged_may_have_any_tags(tree, newick):
    assert read(exported(tree), "oabc") == newick


@pytest.mark.parametrize(
    "tree",
    [
        "(A/Ohio/1/2009,(A/Iowa/,B/1/2)80/75);",
        "('a /',('b 1/2',c)80/75);",
        "(flu 1/2009,(flu 2/2009,flu 3/2010)80/75);",
        "(Aus bus 1/2,(Cus dus,e)80/75);",
    ],
)
def test_slashes_in_other_programs_names_stay(tree):
    assert read(tree).replace("'", "") == tree.replace("'", "")


def test_each_tree_of_a_newick_file_shows_for_itself_whether_it_has_tags():
    text = "(O'Neil /,(a /,b /)1/2);\n(O'Neil /,(a /,b /)3/4);\n[x /] (c:1,(a:1,b:1):2[9]);"
    assert read(text) == "('O''Neil',(a,b)1/2);('O''Neil',(a,b)3/4);(c:1,(a:1,b:1)9:2);"


@pytest.mark.parametrize(
    "tree",
    [
        "(0 (1 (2 3 )=80/[5] ))",
        "(0 =/ (1 =/ (2=1,4 3=/ )=80/[5] )=/)",
        "(o / (a / (b / c /)80/[5])/)",
        "(0:/ (1:1/2 (2 :/ 3:? ):80/[5]))",
        "(o=1,(a=2,(b=3,c=4)=80/[5]))",
    ],
)
def test_tags_in_tread(tree):
    assert read(f"tread 'x' {tree};", "oabc") == "(o,(a,(b,c)'80/[5]'));"


@pytest.mark.parametrize("head", ["tree_1 = ", "t=", "* PAUP_1 = [&U] ", "'my tree' =\n", "one="])
def test_the_word_tree_may_be_left_out(head):
    block = f"translate 1 a, 2 b, 3 C; tree x = (1,(2,3)); {head}((1,2)[&prob=0.5],3);"
    assert read(f"#NEXUS\nbegin trees; {block} end;") == "(a,(b,C));((a,b)0.5,C);"


def test_a_tree_without_a_name_is_not_passed_over():
    with pytest.raises(InputError, match=r"line 3.*a tree's name"):
        read("#NEXUS\nbegin trees; tree x = (a,(b,c));\n((a,b),c); end;")


@pytest.mark.parametrize("run", [LOCAL.consensus, LOCAL.rogues])
def test_an_alignment_names_numbered_tips(run):
    trees = "tread (0 (1 (2 (3 4 ))))*(0 (1 (2 (4 3 ))));"
    found = run(trees, alignment=MATRIX, outgroup="o")
    assert (found["newick"], found["warnings"]) == ("(o,(a,(b,(c,d))));", [])
    assert "alignment gives them names" in run(trees)["warnings"][0]
    with pytest.raises(InputError, match="the alignment lacks: '9'"):
        run(trees.replace("4", "9"), alignment=MATRIX)
    found = run(trees.replace("4", "9"), alignment=MATRIX, prune=True, outgroup="o")
    assert found["newick"] == "(o,(a,(b,c)));"
    assert [text[-4:] for text in found["warnings"]] == ["'9'.", "'d'."]


def test_a_stored_alignment_names_them_too(client):
    stored = client.store_alignment(MATRIX)
    found = client.consensus("tread (0 (1 (2 (3 4 ))));", alignment=stored, outgroup="o")
    assert found["newick"] == "(o,(a,(b,(c,d))));"


@pytest.mark.parametrize(
    ("tree", "name"),
    [
        ("((Texas 12/2019,b)90/80,(c,d),(e,f));", "Texas 12/2019"),
        ("((Texas 12/2019,Ohio 1/2020)90/80,Utah 2/2020,Iowa 3/2020);", "Texas 12/2019"),
        ("((Aus ?,Bus 2),(c,d),(e,f));", "Bus 2"),
    ],
)
def test_a_date_or_a_query_in_a_name_is_no_tag(tree, name):
    assert name in read_trees(tree)[0].taxa
