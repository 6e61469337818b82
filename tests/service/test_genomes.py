import gzip
import random

from tests.servers import Service
from tests.twins.genomes import Outbreak


def test_a_week_s_samples_need_only_the_backbone_s_id(api, result_of):
    data = Outbreak.random(random.Random(1), 70, 200)
    old, new, newer = (list(data.rows)[part] for part in (slice(60), slice(60, 65), slice(65, 70)))
    files = {
        "alignment": gzip.compress(data.of(old).vcf().encode()),
        "reference": data.reference_fasta,
    }
    job = api.post("/v1/searches", files=files, data={"parallel": 2, "exclude_sites": "1-50"})
    found = result_of(job)
    assert (job.json()["kind"], found["stopped_by"]) == ("search", "converged")
    measured = api.get(f"{job.headers['Location']}/result?branch_lengths=deltran&format=newick")
    assert ":1" in measured.text

    files |= {"tree": found["trees"][0], "samples": data.of(new).vcf()}
    first = api.post("/v1/placements", files=files, data={"exclude_sites": "1-50"}).json()
    body = {"backbone_id": first["backbone_id"], "samples": data.of(newer).maple}
    second = api.post("/v1/placements", json=body).json()
    body = {"alignment": data.fasta, "tree": second["newick"], "exclude_sites": "1-50"}
    rescored = api.post("/v1/score", json=body).json()
    steps = sum(own["steps"] for reply in (first, second) for own in reply["placements"])
    assert second["score"] == rescored["score"] == found["score"] + steps
    assert second["pattern_hash"] == rescored["pattern_hash"]
    assert second["assumptions"] == ["the backbone's exclude_sites"]

    by_id = {"alignment_id": second["backbone_id"]}
    assert api.post("/v1/score", json=by_id).json()["score"] == second["score"]
    assert (
        api.post("/v1/score", json=by_id | {"exclude_sites": "1"}).json()["score"] > second["score"]
    )
    for cached in False, True:
        assert api.post("/v1/reconstruct", json=by_id).json()["cached"] is cached
    part = api.post("/v1/figure?format=auspice", json=by_id | {"around": newer})
    assert part.json()["version"] == "v2"
    assert len(api.get(f"/v1/alignments/{second['backbone_id']}").json()["taxa"]) == 70
    body = {"backbone_id": "0" * 32, "samples": data.maple}
    assert api.post("/v1/placements", json=body).status_code == 404


def test_the_limits_for_genomes_count_samples_and_differences(tmp_path):
    limits = {"MAX_SAMPLES": 30, "MAX_DIFFERENCES": 400, "MAX_TAXA": 5, "MAX_CELLS": 100}
    settings = {f"FEWSTEPS_{name}": value for name, value in limits.items()}
    with Service(tmp_path, workers=0, FEWSTEPS_MAX_BODY_BYTES=20_000, **settings) as service:

        def refusal(file, route="alignments", **fields):
            reply = service.client.post(f"/v1/{route}", files={"alignment": file}, data=fields)
            return reply.json()["detail"] if reply.status_code == 413 else reply.status_code

        data = Outbreak.random(random.Random(1), 30, 500, missing="")
        padded = data.vcf().replace("\t.\tGT", f"\t{'x' * 2000}\tGT")
        assert refusal(gzip.compress(padded.encode())) == 200
        assert "FEWSTEPS_MAX_CELLS" in refusal(data.maple, "searches", gaps="state")
        assert "MAX_SAMPLES" in refusal(Outbreak.random(random.Random(1), 31, 50).maple)
        assert "MAX_DIFFERENCES" in refusal(
            Outbreak.random(random.Random(1), 30, 99, changes=30).vcf()
        )
        assert "MAX_BODY_BYTES" in refusal(gzip.compress(b"##fileformat=VCF\n" + b"x" * 10**6))
