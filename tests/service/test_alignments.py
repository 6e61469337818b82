import pytest

ALIGNMENT = ">mouse\nAAGTA\n>human\nAAGCA\n>rat\nCCGCA\n>chimp\nCCGCT\n"


def test_an_alignment_is_described_in_file_order(api):
    summary = api.post("/v1/alignments", json={"alignment": ALIGNMENT}).json()
    del summary["alignment_id"], summary["pattern_hash"]
    assert summary == {
        "taxa": ["mouse", "human", "rat", "chimp"],
        "datatype": "dna",
        "format": "fasta",
        "tree_count": 0,
        "assumptions": [],
        "character_labels": None,
        "state_labels": None,
        "site_count": 5,
        "pattern_count": 4,
        "constant_sites": 1,
        "uninformative_sites": 2,
        "informative_sites": 2,
        "site_classes": ["informative"] * 2 + ["constant"] + ["uninformative"] * 2,
        "warnings": [],
        "hints": [],
    }


def test_an_alignment_is_kept_until_it_is_deleted(api, unseen):
    posted = api.post("/v1/alignments", json={"alignment": unseen().fasta})
    location = posted.headers["Location"]
    assert location == f"/v1/alignments/{posted.json()['alignment_id']}"
    assert api.get(location).json() == posted.json()
    assert api.delete(location).status_code == 204
    assert api.get(location).status_code == 404


def test_row_order_changes_the_id_but_not_the_pattern_hash(api):
    first, again, swapped = (
        api.post("/v1/alignments", json={"alignment": text}).json()
        for text in (">a\nAC\n>b\nAG\n", "2 2\na  AC\nb  AG\n", ">b\nAG\n>a\nAC\n")
    )
    assert first["alignment_id"] == again["alignment_id"] != swapped["alignment_id"]
    assert first["pattern_hash"] == swapped["pattern_hash"]


def test_a_stored_alignment_keeps_its_datatype(api):
    stored = api.post("/v1/alignments", json={"alignment": ALIGNMENT, "datatype": "protein"}).json()
    body = {"alignment_id": stored["alignment_id"], "tree": "(mouse,human,rat,chimp);"}
    assert api.post("/v1/score", json=body | {"datatype": "protein"}).status_code == 200
    assert api.post("/v1/score", json=body | {"datatype": "dna"}).json()["field"] == "datatype"


@pytest.mark.parametrize("filename", [None, "birds.fasta"])
def test_a_form_part_reaches_the_reader_as_the_bytes_that_were_sent(api, filename):
    content = ">Grüne\nAC\n>Élan\nAG\n".encode("utf-16")
    reply = api.post("/v1/alignments", files={"alignment": (filename, content)})
    assert reply.json()["taxa"] == ["Grüne", "Élan"]


def test_a_text_part_may_be_megabytes_long(api):
    text = "".join(f">t{number}\n{'ACGT' * 500}\n" for number in range(1000))
    reply = api.post("/v1/alignments", files={"alignment": (None, text)})
    assert (len(reply.json()["taxa"]), reply.json()["site_count"]) == (1000, 2000)
