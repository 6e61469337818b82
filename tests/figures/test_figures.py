"""Figures as a browser lays them out, and as PDF and PNG."""

import random
import re
import struct

import pytest

import fewsteps
from tests.problems import random_fasta

LOCAL = fewsteps.Local()
FAULTS = """(svg) => {
    document.body.innerHTML = svg;
    const page = document.querySelector("svg").getBoundingClientRect();
    const boxes = [...document.querySelectorAll("text")]
        .map((text) => [text.textContent, text.getBoundingClientRect()])
        .sort((one, other) => one[1].top - other[1].top);
    const faults = [];
    boxes.forEach(([name, box], at) => {
        const isInside = box.left >= page.left && box.right <= page.right && box.bottom <=
        page.bottom; if (!isInside || box.top < page.top) faults.push([name]); for (const [other,
        next] of boxes.slice(at + 1, at + 200)) {
            if (next.top < box.bottom && next.left < box.right && box.left < next.right)
            faults.push([name, other]);
        }
    });
    document.body.replaceChildren(); // The layout is all that is wanted, so nothing is painted.
    return [boxes.length, faults];
}"""


def evolved(count):
    """A matrix, and its tree with supports, short branches and polytomies."""
    rng = random.Random(count)
    rows, children = {0: "0" * 120}, {}
    while len(rows) < count:
        # The latest lineage splits most often, which makes the tree deep.
        parent = max(rows) if rng.random() < 0.3 else rng.choice(list(rows))
        row, first = rows.pop(parent), max([*rows, *children, parent]) + 1
        children[parent] = range(first, first + min(rng.choice([2, 2, 2, 4]), count - len(rows)))
        for child in children[parent]:
            rate = rng.choice([0, 0.01, 0.03, 0.1])
            rows[child] = "".join(rng.choice("012") if rng.random() < rate else own for own in row)
    names = {node: f"{rng.choice(['Ia', 'Mammuthus_meridionalis', 'WWW'])}_{node}" for node in rows}
    texts = dict(names)
    for node in sorted(children, reverse=True):
        inner = ",".join(texts[child] for child in children[node])
        texts[node] = f"({inner}){rng.randint(1, 100)}/{rng.randint(1, 12)}"
    return "".join(f">{names[node]}\n{row}\n" for node, row in rows.items()), f"{texts[0]};"


@pytest.fixture(scope="module")
def page(browser):
    with browser.new_page() as page:
        yield page


@pytest.mark.parametrize("style", ["cladogram", "phylogram"])
@pytest.mark.parametrize("count", [10, 75, 150, 500])
def test_no_text_overlaps_another_or_leaves_the_figure(page, count, style):
    matrix, tree = evolved(count)
    for fields in (
        {},
        {"changes": True},
        {"changes": True, "character": 3, "width": 400, "title": "A title"},
        {"character": 3, "downpass": "costs", "width": 900},
    ):
        svg = LOCAL.figure(tree, matrix, style=style, **fields)
        texts, faults = page.evaluate(FAULTS, svg)
        assert (texts > count, faults[:5]) == (True, []), fields
        width = int(re.search(r'width="(\d+)"', svg)[1])
        assert width == fields["width"] if "width" in fields else width < 1100


def test_a_polytomy_s_bar_has_the_colour_of_its_own_node():
    svg = LOCAL.figure(
        "(a,b,(c,d,e,f));", ">a\n0\n>b\n0\n>c\n1\n>d\n0\n>e\n0\n>f\n1\n", character=1
    )
    groups = re.findall(r"(?s)<g .*?</g>", svg)
    assert sorted((own.count("data-node"), own.count("V")) for own in groups) == [(2, 0), (6, 2)]


def test_low_supports_are_left_out_but_names_are_not():
    svg = LOCAL.figure("((a,b)49.9,(c,d)50/1,(e,f)Aves/3,(g,h)Pisces,(i,j)-20);", min_support=50)
    assert set(re.findall(">(.*)</text>", svg)) - set("abcdefghij") == {"50/1", "Aves", "Pisces"}


def test_the_downpass_is_written_at_the_nodes():
    def notes(kind):
        svg = LOCAL.figure("((a,b),c);", ">a\n0\n>b\n1\n>c\n1\n", character=1, downpass=kind)
        return re.findall(r">([\[{].*)</text>", svg)

    assert notes("sets") == ["{1}", "{01}", "{0}", "{1}", "{1}"]
    assert notes("costs") == ["[2 1]", "[1 1]", "[0 ∞]", "[∞ 0]", "[∞ 0]"]


def test_a_figure_comes_as_pdf_and_png_of_the_width_that_is_asked():
    tree = "((a,b)90,c,d);"
    pdf = LOCAL.figure(tree, format="pdf", width=300)
    assert (pdf[:4], b"/MediaBox [0 0 300 " in pdf, b"/FontFile" in pdf) == (b"%PDF", True, True)
    for fields, pixels in ({}, 300), ({"dpi": 144}, 600):
        png = LOCAL.figure(tree, format="png", width=300, **fields)
        assert (png[1:4], struct.unpack(">I", png[16:20])) == (b"PNG", (pixels,))
    assert "lacks characters" in LOCAL.file("figure", "pdf", tree="(a,b,恐龙);")[1][0]
    assert "only" in LOCAL.file("figure", "png", tree=evolved(500)[1], dpi=2400)[1][0]


@pytest.mark.parametrize(
    "fields", [{"dpi": 100}, {"downpass": "sets"}, {"min_support": 5, "support": False}]
)
def test_a_field_without_effect_is_refused(fields):
    with pytest.raises(fewsteps.InputError, match=next(iter(fields))):
        LOCAL.figure("(t0,t1,(t2,t3));", random_fasta(4, 5), **fields)
