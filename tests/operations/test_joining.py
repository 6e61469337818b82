"""Any way of cutting a data set into files gives the answer of the whole."""

import random

import pytest

import fewsteps
from fewsteps.data.files import NamedBytes
from fewsteps.formats import read_alignment

LOCAL = fewsteps.Local()
TAXA = list("abcdefg")
TREE = "((a,b),(c,(d,e)));"
WHOLE_TREE = "((a,f),(b,(c,(g,(d,e)))));"
VALUES = {
    "diet": ["fish", "nuts", "grass", "worms", "?"],
    "wings": ["absent", "present", "?"],
    "toes": ["0", "1", "2", "4", "?"],
    "scales": ["0", "1", "{01}"],
    "length": ["3", "12", "1.5", "2.25", "?"],
}


def named(name, text):
    return NamedBytes(text.encode(), name)


def table(cells, taxa, headings, mark=","):
    rows = [
        ["taxon", *headings],
        *([taxon, *(cells[taxon, h] for h in headings)] for taxon in taxa),
    ]
    return "".join(mark.join(row) + "\n" for row in rows)


def nexus(rows, symbols=None, more="", blocks=""):
    declared = f'symbols="{symbols}"' if symbols else "datatype=dna"
    return (
        f"#NEXUS\nbegin data; dimensions ntax={len(rows)} nchar={len(next(iter(rows.values())))};\n"
        f"format {declared}; {more}\nmatrix\n{lines(rows)};\nend;\n{blocks}"
    )


def lines(rows):
    return "".join(f"{taxon} {row}\n" for taxon, row in rows.items())


def fasta(rows):
    return "".join(f">{taxon}\n{row}\n" for taxon, row in rows.items())


def phylip(rows):
    return f"{len(rows)} {len(next(iter(rows.values())))}\n{lines(rows)}"


def cut(chance, items, most=3):
    items = chance.sample(items, len(items))
    ends = sorted(chance.sample(range(1, len(items)), chance.randrange(min(most, len(items)))))
    return [items[start:end] for start, end in zip([0, *ends], [*ends, None], strict=True)]


def traits(chance):
    cells = {(taxon, h): chance.choice(VALUES[h]) for taxon in TAXA for h in VALUES}
    cells |= {(taxon, "length"): "1.5" for taxon in "abc"}
    return cells | {("a", "diet"): "nuts", ("a", "wings"): "present"}


def tables(chance, cells, taxa):
    files = [
        table(cells, rows, headings, chance.choice(",;\t"))
        for rows in cut(chance, taxa)
        for headings in cut(chance, list(VALUES))
    ]
    return chance.sample(files, len(files))


@pytest.mark.parametrize("seed", range(40))
def test_a_table_cut_into_blocks_scores_as_the_whole(seed):
    cells = traits(chance := random.Random(seed))
    whole, files = table(cells, TAXA, list(VALUES)), tables(chance, cells, TAXA)
    model = chance.choice(["unordered", "ordered"])
    by_heading = [
        dict(
            zip(
                read_alignment(source).character_labels,
                LOCAL.score(source, WHOLE_TREE, model=model)["site_scores"],
                strict=True,
            )
        )
        for source in (whole, files)
    ]
    assert by_heading[0] == by_heading[1]


@pytest.mark.parametrize("seed", range(40))
def test_samples_cut_into_blocks_are_placed_as_rows_of_the_whole(seed):
    cells = traits(chance := random.Random(seed))
    backbone = table(cells, TAXA[:5], chance.sample(list(VALUES), len(VALUES)))
    files = tables(chance, cells, TAXA[5:])
    placed = LOCAL.place(backbone, TREE, files)
    whole = table(cells, TAXA, list(VALUES))
    assert placed["score"] == LOCAL.score(whole, placed["newick"])["score"]


@pytest.mark.parametrize("seed", range(40))
def test_genes_in_any_order_and_format_give_the_answer_of_the_whole(seed):
    chance = random.Random(seed)
    kinds = {"cox1": "ACGT", "rag1": "ACGT-", "actin": "ACGTE", "skull": "012?"}
    rows = {
        gene: {taxon: "".join(chance.choices(letters, k=3)) for taxon in TAXA}
        for gene, letters in kinds.items()
    }
    rows["actin"]["a"], rows["skull"]["a"] = "EFL", "012"
    del rows[chance.choice(list(kinds))]["f"]

    def files(groups, name="{}"):
        made = []
        for gene, own in rows.items():
            for taxa in groups(gene):
                if part := {taxon: own[taxon] for taxon in taxa if taxon in own}:
                    write = chance.choice([fasta, phylip, *[nexus] * (gene in ("cox1", "rag1"))])
                    made.append(named(f"{name.format(gene)}.txt", write(part)))
        return chance.sample(made, len(made))

    def scores(source, tree):
        return {own["name"]: own["score"] for own in LOCAL.score(source, tree)["partitions"]}

    whole = files(lambda _: [TAXA])
    assert scores(files(lambda _: cut(chance, TAXA)), WHOLE_TREE) == scores(whole, WHOLE_TREE)
    samples = files(lambda _: cut(chance, TAXA[5:]), chance.choice(["{}", "new_{}"]))
    placed = LOCAL.place(files(lambda _: [TAXA[:5]]), TREE, samples)
    assert placed["score"] == sum(scores(whole, placed["newick"]).values())


LABELS = "charstatelabels 1 size / small medium large, 2 tail / short long;"
MAIN = nexus(
    {"a": "SS", "b": "SS", "c": "MS", "d": "LM", "e": "LM"},
    "SML",
    LABELS,
    "begin assumptions; typeset * t = ord: 1; wtset * w = 5: 2; end;",
)


@pytest.mark.parametrize("step", [1, -1])
@pytest.mark.parametrize(
    "fossil",
    [
        ">x\nLS\n",
        "taxon,1,2\nx,L,S\n",
        "taxon,tail,size\nx,short,Large\n",
        nexus({"x": "00"}, "01", "charstatelabels 1 tail / short long, 2 size / large small;"),
    ],
)
def test_a_matrix_keeps_its_settings_and_labels_when_a_fossil_is_stacked_on_it(fossil, step):
    files = [named("matrix.nex", MAIN), named("fossil", fossil)][::step]
    whole = read_alignment(files)
    size = whole.character_labels.index("size")
    assert whole.state_labels[size] == (("S", "small"), ("M", "medium"), ("L", "large"))
    scores = LOCAL.score(files, "((a,(b,x)),(c,(d,e)));")
    assert scores["score"] == 4 + 5


def test_later_settings_that_give_way_are_named():
    other = nexus({"x": "LS"}, "SML", LABELS, "begin assumptions; wtset * w = 2: 2; end;")
    warnings = read_alignment([named("main", MAIN), named("other", other)]).warnings
    assert "The settings of 'other' gave way to those of an earlier file." in warnings


@pytest.mark.parametrize(
    ("symbols", "order"), [("SMLX", "SMLX"), ("XSML", "XSML"), ("X", "SMLX"), ("XLMS", "SMLX")]
)
def test_a_new_state_takes_its_place_in_the_first_file_s_order(symbols, order):
    files = [nexus({"a": "S", "b": "L"}, "SML"), nexus({"x": "X"}, symbols)]
    assert read_alignment(files).alphabets[0].symbols == tuple(order)


TRAITS = "taxon,diet,size\na,fish,1.5\nb,fish,1.5\nc,nuts,2\nd,nuts,12\ne,nuts,12\n"
GENE = fasta(dict(zip("abcde", ["AA", "AA", "AC", "CC", "CC"], strict=True)))
GENES = [named("cox1.fa", GENE), named("rag1.fa", GENE)]


@pytest.mark.parametrize(
    ("backbone", "samples", "message"),
    [
        (TRAITS, "taxon,deit\nx,fish\n", "no column 'deit' .did you mean 'diet'"),
        (TRAITS, "taxon,diet\nx,1\n", "column 'diet' .* state '1'.*'fish', 'nuts'"),
        (TRAITS, ["taxon,diet\nx,fish\n", "taxon,diet\nx,nuts\n"], "taxon 'x' has one state"),
        (TRAITS, "taxon,diet\na,fish\n", "there already: 'a'"),
        ("taxon,diet,b\n" + "".join(f"{t},0,1\n" for t in "abcde"), "taxon,diet\nx,fish\n", "fish"),
        (GENES, named("coi.fa", ">x\nAA\n"), "no gene is named 'coi'.*'cox1', 'rag1'"),
        (GENES, named("rag1.fa", ">x\nAAA\n"), "3 sites, but the gene 'rag1' has 2"),
        (GENES, ">x\nAA\n", "has 2 sites, but the alignment has 4; name each file"),
    ],
)
def test_what_cannot_be_matched_is_named(backbone, samples, message):
    with pytest.raises(fewsteps.InputError, match=message):
        LOCAL.place(backbone, TREE, samples)


def test_a_word_that_only_one_gene_has_names_it():
    genes = [named("cox1_aligned.fa", GENE), named("rag1_aligned.fa", GENE + ">f\nAA\n")]
    placed = LOCAL.place(genes, TREE, named("rag1_fossil_aligned.fa", ">x\nCC\n"), prune=True)
    assert "No sample has 'cox1_aligned'" in str(placed["warnings"])


def test_a_name_that_files_of_the_same_taxa_share_names_no_gene():
    texts = ">a\nAC\n>b\nAC\n", ">c\nAC\n>d\nAC\n", ">a\nAC\n>c\nAC\n"
    assert read_alignment([named("all.fa", text) for text in texts]).site_count == 6


def test_tables_with_nothing_in_common_are_refused():
    with pytest.raises(fewsteps.InputError, match="'food', 'mass' against 'diet', 'size'"):
        read_alignment([TRAITS, "taxon,food,mass\nx,fish,1.5\n"])


def test_a_stored_backbone_keeps_its_words_its_genes_and_its_types(service):
    def place(samples, **backbone):
        reply = service.post("/v1/placements", json={"samples": samples, **backbone})
        assert reply.is_success, reply.text
        return reply.json()

    files = [{"name": "cox1.fa", "text": GENE}, {"name": "traits.csv", "text": TRAITS}]
    first = place("taxon,diet\nx,algae\n", alignment=files, tree=TREE, exclude_sites="1")
    assert "No sample has 'cox1', 'size'" in str(first["warnings"])
    samples = ["taxon,size,diet\ny,12,algae\n", {"name": "y_cox1.fa", "text": ">y\nCC\n"}]
    second = place(samples, backbone_id=first["backbone_id"])
    assert first["score"] == 13.5
    whole = [GENE + ">y\nCC\n", TRAITS + "x,algae,?\ny,algae,12\n"]
    assert second["score"] == LOCAL.score(whole, second["newick"], exclude_sites="1")["score"]
    assert "replaces the mask" not in str(second["warnings"])
    third = place(samples, backbone_id=first["backbone_id"], exclude_sites="2")
    assert "replaces the mask" in str(third["warnings"])


@pytest.mark.parametrize(
    ("first", "second", "taxa"),
    [
        (["s1 cox1", "s2 cox1"], ["s1 rag1", "s2 rag1"], ["s1", "s2"]),
        (["Cow cytochrome b", "Pig cytochrome b"], ["Cow actin X", "Pig actin X"], ["Cow", "Pig"]),
        (["Aus bus 1", "Dus eus 2"], ["Aus cus 3", "Dus eus 4"], None),
        (["Aus bus 1", "Dus eus 2"], ["Aus bus 1", "Aus cus 3"], None),
        (["Isolate 1", "p"], ["Isolate 2", "q"], None),
    ],
)
def test_names_are_cut_to_their_first_word_in_all_files_or_in_none(first, second, taxa):
    found = read_alignment([fasta(dict.fromkeys(names, "AC")) for names in (first, second)])
    assert list(found.taxa) == (taxa or list(dict.fromkeys(first + second)))


def test_the_counts_in_warnings_are_summed_over_files():
    head = "##fileformat=VCFv4.2\n#CHROM\tPOS\tID\tREF\tALT\tQUAL\tFILTER\tINFO\tFORMAT\t"
    files = [f"{head}{name}\nc\t2\t.\tC\tT\t.\t.\t.\tGT\t0/1\n" for name in "abc"]
    assert "Heterozygous calls: 3." in str(read_alignment(files, reference=">c\nACGT\n").warnings)


def fasta_files(**genes):
    return [
        named(f"{name}.fa", "".join(f">{row[0]}\n{row[1:]}\n" for row in rows.split()))
        for name, rows in genes.items()
    ]


RAG1, FOUR = "aGGAT bGTAT cGTAA dGGTA", "((a,b),(c,d));"


@pytest.mark.parametrize("names", [("cox1_batch1", "cox1_batch2"), ("lab1_cox1", "lab2_cox1")])
def test_a_gene_that_comes_in_two_batches_is_one_gene(names):
    batches = dict(zip(names, ["aAAC bAAC", "cACC dCCC"], strict=True))
    reply = LOCAL.score(fasta_files(**batches, rag1=RAG1), FOUR)
    assert (reply["score"], "a word in common" in str(reply["warnings"])) == (6, True)


def test_a_word_that_any_file_might_have_names_no_gene():
    backbone = fasta_files(cox1_aligned="aAAC bAAC cACC dCCC", rag1=RAG1)
    with pytest.raises(fewsteps.InputError, match="no gene is named 'cytb_aligned'"):
        LOCAL.place(backbone, FOUR, fasta_files(cytb_aligned="xAAC"))


def test_a_gene_is_excluded_by_its_name():
    genes = fasta_files(cox1="aAAC bAAC cACC dCCC", rag1=RAG1)
    assert LOCAL.score(genes, FOUR, exclude_sites="rag1")["score"] == 2
    assert LOCAL.score(genes, FOUR, exclude_sites="rag1, 1")["score"] == 1


def test_a_column_in_two_units_is_refused():
    backbone = "taxon,len\n,mm\na,10.5\nb,11.5\nc,50.5\nd,51.5\n"
    assert LOCAL.place(backbone, FOUR, "taxon,len\n,(mm)\nx,51\n")["score"] == 41
    with pytest.raises(fewsteps.InputError, match=r"'len' is in 'cm' .* and in 'mm'"):
        LOCAL.place(backbone, FOUR, "taxon,len\n,cm\nx,5.1\n")


def test_a_sample_is_not_a_backbone_s_taxon_in_another_spelling():
    backbone = "taxon,x,y\nAus_bus,0,0\nb,0,0\nc,1,1\nd,1,1\n"
    with pytest.raises(fewsteps.InputError, match="there already"):
        LOCAL.place(backbone, "((Aus_bus,b),(c,d));", "taxon,x,y\nAus bus,0,1\n")
