"""The web page and the reference in Chromium.

FEWSTEPS_TEST_SCREENSHOTS names a folder for pictures of each state.
"""

import io
import os
import re
import zipfile
from pathlib import Path

import pytest
from playwright.sync_api import expect

import fewsteps
from fewsteps.formats import read_trees
from tests.problems import random_fasta
from tests.servers import Service

TAG = "<img src=x onerror=alert(1)>"
MATRIX = f"taxon,tail,wing,leg\n{TAG},0,0,0\nb,0,0,0\nc,1,0,0\nd,1,1,0\ne,1,1,1\nf,1,1,0\n"

expect.set_options(timeout=30_000)


@pytest.fixture
def page(browser, service):
    """A page that may raise no error, open no dialog and ask nothing of another host."""
    context = browser.new_context(
        base_url=str(service.base_url), viewport={"width": 1280, "height": 900}
    )
    page, faults = context.new_page(), []
    page.on("pageerror", lambda error: faults.append(error))
    page.on("dialog", lambda dialog: (faults.append(dialog), dialog.dismiss()))
    page.on("console", lambda line: "Content Security" in line.text and faults.append(line.text))
    page.on("request", lambda request: "//127.0.0.1:" in request.url or faults.append(request.url))
    yield page
    context.close()
    assert faults == []


def picture(page, name):
    if folder := os.environ.get("FEWSTEPS_TEST_SCREENSHOTS"):
        page.screenshot(path=Path(folder, f"{name}.png"), full_page=True)


def downloaded(page, name):
    with page.expect_download() as download:
        page.get_by_role("button", name=name).click()
    return Path(download.value.path()).read_bytes()


def drop(page, name, text):
    script = """([name, text]) => {
        const files = new DataTransfer();
        files.items.add(new File([text], name));
        return files;
    }"""
    page.dispatch_event(
        "#alignment", "drop", {"dataTransfer": page.evaluate_handle(script, [name, text])}
    )


def run(page):
    page.get_by_role("button", name="Run the analysis").click()
    settled(page)


def settled(page):
    expect(page.get_by_role("button", name="Download the report")).to_be_visible(timeout=120_000)
    expect(page.locator("#figure")).to_have_attribute("aria-busy", "false")


def names(page):
    """From the top of the figure."""
    return page.locator("#figure text[data-node]")


def test_from_a_faulty_file_to_a_supported_figure(page):
    page.goto("/")
    picture(page, "empty")
    page.get_by_label("Drop a file here").fill(MATRIX.replace("e,1,1,1", "e,1,10,1"))
    expect(page.locator(".field:has(#alignment) [role=alert]")).to_contain_text("line 6: taxon 'e'")
    picture(page, "error")
    page.get_by_label("Matrix file", exact=True).set_input_files(
        {"name": "m.csv", "mimeType": "text/csv", "buffer": MATRIX.encode("utf-16")}
    )
    expect(page.locator("#summary")).to_contain_text("6 taxa, 3 standard characters")
    page.get_by_text("More settings").click()
    page.get_by_label("Effort").fill("12")
    page.get_by_role("button", name="Run the analysis").click()
    expect(page.locator(".field:has(#effort) [role=alert]")).to_contain_text("9")
    expect(page.get_by_label("Effort")).to_be_focused()
    page.get_by_label("Outgroup").select_option(TAG)
    page.get_by_label("Effort").fill("2")
    page.keyboard.press("Enter")
    settled(page)

    expect(page.locator("#job-title")).to_have_text("3 trees of 3 steps")
    expect(page.locator("#status")).to_contain_text("CI 1.000, RI 1.000. Proven shortest.")
    expect(page.get_by_label("Tree shown")).to_have_value("Strict consensus")
    figure = page.locator("#figure")
    expect(figure).to_contain_text("Homoplastic")
    assert len(re.findall(rb"\)[0-9]+/1:", downloaded(page, "Newick"))) == 2
    page.get_by_label("Trace a character").select_option("2")
    expect(figure).to_contain_text("Site 2: wing (1 step)")
    page.get_by_label("Tree shown").select_option("Tree 1 of 3")
    expect(page.locator("#about")).not_to_contain_text("changes")
    first = downloaded(page, "Newick")
    page.get_by_role("button", name="Next tree").press("Enter")
    expect(figure).to_have_attribute("aria-busy", "false")
    assert downloaded(page, "Newick") != first

    page.reload()
    settled(page)
    expect(page.get_by_label("Outgroup")).to_have_values([TAG])
    (tree,) = read_trees(downloaded(page, "NEXUS"))
    assert list(tree.taxa) == names(page).all_text_contents()
    assert (tree.taxa[0], b"&lt;img" in downloaded(page, "SVG")) == (TAG, True)
    assert b"analysis of m.csv" in downloaded(page, "Download the report")
    page.get_by_role("button", name="Order, weight").click()
    expect(page.locator("#cells")).to_contain_text(TAG)
    page.get_by_text("List of changes").click()
    expect(page.locator("#change-table")).to_contain_text("2 wing: 0 → 1 (unique)")
    assert page.locator("main img").count() == 0


def test_the_root_is_said_to_be_for_display_and_follows_the_outgroup(page):
    page.goto("/")
    drop(page, "m.csv", MATRIX.replace(TAG, "z"))
    run(page)
    expect(names(page).first).to_have_text("z")
    expect(page.locator("#about")).to_contain_text("only for display")
    page.get_by_label("Outgroup").select_option("e")
    expect(names(page).first).to_have_text("e")
    assert downloaded(page, "Newick").startswith(b"(e:")
    page.get_by_label("Outgroup").select_option(["e", "z"])
    expect(page.locator(".field:has(#outgroup) [role=alert]")).to_contain_text("not a group")
    expect(page.locator("#figure svg")).to_have_count(0)
    page.get_by_role("button", name="Clear").click()

    # By the keyboard alone: find a taxon, go to its clade, and root there.
    expect(names(page).first).to_have_text("z")
    page.get_by_label("Find a taxon").fill("F")
    page.get_by_role("button", name="Larger clade").press("Enter")
    expect(page.locator("#branch")).to_contain_text(
        re.compile("Bootstrap [0-9]+.*Bremer 1.*2 wing")
    )
    page.get_by_role("button", name="Root here").press("Enter")
    expect(page.get_by_label("Outgroup")).to_have_values(["d", "e", "f"])
    expect(names(page).first).to_have_text(re.compile("[def]"))

    drop(page, "other.fasta", random_fasta(5))
    expect(page.locator("#summary")).to_contain_text("5 taxa")
    for part in "#job", "#viewer", "#clear-outgroup":
        expect(page.locator(part)).to_be_hidden()
    assert "job=" not in page.url


def test_the_matrix_view_sets_types_weights_and_exclusions_on_top_of_the_file_s(page):
    page.goto("/")
    drop(page, "m.tnt", "xread 3 5 a 000 b 000 c 211 d 211 e 100; ccode + 0 ] 2; taxcode - e;")
    page.get_by_role("button", name="Order, weight").click()
    status = page.locator("#matrix-status")
    expect(status).to_contain_text("4 taxa and 2 characters")
    expect(page.get_by_label("Order character 1")).to_be_checked()
    page.get_by_label("Order character 1").uncheck()
    page.get_by_label("Weight of character 2").fill("10")
    page.get_by_label("Use character 3").check()
    page.get_by_label("Use e", exact=True).check()
    expect(status).to_contain_text("5 taxa and 3 characters")
    run(page)
    expect(page.locator("#job-title")).to_contain_text("of 13 steps")
    page.reload()
    run(page)
    expect(page.locator("#job-title")).to_contain_text("of 13 steps")


def test_a_published_analysis_goes_from_the_drop_zone_to_a_pdf(page, shared):
    page.goto("/")
    drop(page, "halkieria.tnt", (shared / "benchmarks/studies/halkieria.tnt").read_text())
    page.get_by_role("button", name="Order, weight").click()
    for taxon in "Conotheca", "Maxilites", "Pauxillites":
        page.get_by_label(f"Use {taxon}", exact=True).uncheck()
    page.get_by_label("Implied weights, k").fill("12")
    page.get_by_label("Bremer").uncheck()
    page.get_by_label("Symmetric").check()
    page.get_by_text("More settings").click()
    page.get_by_label("Replicates").fill("10")
    page.get_by_label("Effort").fill("1")
    picture(page, "matrix")
    run(page)
    expect(page.locator("#job-title")).to_contain_text("of score ")
    expect(page.locator("#about")).to_contain_text("Bootstrap / Symmetric resampling / GC")
    shown = names(page).all_text_contents()
    assert ("Halkieria_evangelista" in shown, "Conotheca" in shown) == (True, False)
    frame = page.locator("#figure").bounding_box()
    for name in names(page).first, names(page).last:
        assert name.bounding_box()["x"] + name.bounding_box()["width"] < frame["x"] + frame["width"]
    picture(page, "study")
    assert downloaded(page, "PDF").startswith(b"%PDF")
    with zipfile.ZipFile(io.BytesIO(downloaded(page, "All files"))) as files:
        methods = files.read("methods.txt").decode()
    assert ("k = 12" in methods, "Conotheca" in methods) == (True, True)


def test_the_majority_has_a_slider_and_rogues_can_be_dropped(page):
    page.goto("/")
    drop(page, "m.tnt", "xread 4 8 o 0000 a 0000 b 1000 c 1100 d 1110 e 1111 f 1111 x 1???;")
    run(page)
    page.get_by_label("Tree shown").select_option("Without 1 rogue")
    expect(names(page)).to_have_count(7)
    names(page).get_by_text("e").click()
    expect(page.locator("#branch")).to_contain_text("Can attach here: x (as sister)")
    page.get_by_label("Tree shown").select_option("Majority rule")
    expect(names(page)).to_have_count(8)
    groups = downloaded(page, "Newick").count(b"(")
    page.get_by_label("Majority of at least").press("End")
    expect(page.locator("#figure")).to_have_attribute("aria-busy", "false")
    assert downloaded(page, "Newick").count(b"(") < groups


def test_a_tree_of_two_thousand_taxa_is_searched_zoomed_and_panned(page):
    page.goto("/")
    drop(page, "m.fasta", random_fasta(2000, 4))
    clades = [f"t{number}" for number in range(2000)]
    while len(clades) > 1:
        clades = [*clades[2:], f"({clades[0]},{clades[1]})"]
    page.get_by_text("Trees to score").click()
    page.locator("#tree").fill(f"{clades[0]};")
    page.get_by_role("button", name="Score my trees").click()
    page.locator("#figure svg").wait_for()
    page.get_by_label("Find a taxon").fill("t1234")
    name, figure = names(page).get_by_text("t1234", exact=True), page.locator("#figure")
    figure.scroll_into_view_if_needed()
    expect(name).to_be_in_viewport()
    before = name.bounding_box()
    page.mouse.move(before["x"] - 100, before["y"])
    page.mouse.down()
    page.mouse.move(before["x"] - 100, before["y"] - 60, steps=3)
    page.mouse.up()
    assert name.bounding_box()["y"] == pytest.approx(before["y"] - 60, abs=2)
    figure.press("+")
    assert name.bounding_box()["width"] == pytest.approx(1.4 * before["width"], rel=0.02)
    picture(page, "large")
    page.get_by_role("button", name="Fit all").click()
    assert figure.evaluate("frame => frame.scrollHeight - frame.clientHeight") <= 1


def test_a_link_to_a_search_and_its_support_job_opens(page, service):
    fields = {"alignment": MATRIX}
    with fewsteps.Client(str(service.base_url)) as client:
        search, support = (
            client.submit_search(**fields),
            client.submit_support(**fields, method="bremer"),
        )
        client.wait(support["id"])
    page.goto(f"/#job={search['id']}&support={support['id']}")
    expect(page.get_by_label("Tree shown")).to_have_value("Bremer support, exact")
    page.get_by_label("Tree shown").select_option("Strict consensus")
    expect(names(page)).to_have_count(6)


def test_a_dropped_file_is_read_with_its_warnings_and_its_trees_are_scored(page):
    page.goto("/")
    drop(page, "a.fas", ">a\nAAG\n>b\n..G\n>c\nCCG\n>d\nCCT\n")
    expect(page.locator("#summary .warnings")).to_contain_text("'.' was read as")
    page.get_by_role("button", name="Score").click()
    expect(page.locator(".field:has(#tree) [role=alert]")).to_be_visible()
    page.locator("#tree").fill("((a,c),(b,d));((a,b),(c,d));")
    page.get_by_role("button", name="Score").click()
    expect(page.locator("#status")).to_contain_text("Tree 2 of 2 is shortest. CI 1.000")
    expect(page.locator("#figure svg")).to_be_visible()
    picture(page, "scored")


def test_a_running_search_is_plotted_survives_a_reload_and_is_canceled(page):
    page.goto("/")
    page.get_by_label("Drop a file here").fill(random_fasta(90, 300))
    page.get_by_text("More settings").click()
    page.get_by_label("Effort").fill("9")
    page.get_by_role("button", name="Run the analysis").click()
    plot = page.get_by_role("img", name=re.compile("best score fell"))
    expect(plot).to_be_visible()
    picture(page, "running")
    page.reload()
    expect(plot).to_be_visible()
    page.get_by_role("button", name="Cancel").click()
    expect(page.locator("#status")).to_contain_text("Canceled")
    expect(page.locator("#figure")).to_contain_text("t89")
    picture(page, "canceled")


def test_the_examples_work_with_a_key_and_on_a_narrow_screen(page, tmp_path):
    with Service(tmp_path, FEWSTEPS_API_KEYS="sesame") as keyed:
        page.goto(keyed.url)
        page.get_by_role("button", name="DNA").click()
        expect(page.locator(".field:has(#key) [role=alert]")).to_have_text(
            "This service needs a key."
        )
        page.keyboard.type("sesame\n")
        expect(page.locator("#summary")).to_contain_text("150 taxa")
        page.get_by_text("API key").click()
        page.get_by_role("button", name="morphology").click()
        expect(page.locator("#summary")).to_contain_text("TYPESET 'ordered_ears'")
        run(page)
        page.get_by_label("Trace a character").select_option("2")
        expect(page.locator("#figure")).to_contain_text("2: furry")
        page.get_by_label("Find a taxon").fill("Cave")
        page.get_by_role("button", name="Larger clade").click()
        expect(page.locator("#branch")).to_contain_text("eyes")
        page.wait_for_load_state("networkidle")
        picture(page, "page")
        page.set_viewport_size({"width": 360, "height": 700})
        page.reload()
        settled(page)
        page.get_by_role("button", name="Order, weight").click()
        page.get_by_label("Find a taxon").fill("glider")
        expect(page.locator("#cells")).to_contain_text("Pond worm")
        assert page.evaluate("document.documentElement.scrollWidth") <= 360
        picture(page, "narrow")


def test_every_example_in_the_reference_works(page):
    page.goto("/docs")
    operations = page.locator(".opblock")
    expect(operations).to_have_count(23)
    picture(page, "reference")
    for operation in operations.all():
        operation.locator(".opblock-summary-control").dispatch_event("click")
        execute = operation.locator(".execute")
        expect(execute).to_be_visible()
        if re.match(r"POST(?!.*cancel)", operation.locator(".opblock-summary").text_content()):
            expect(operation.locator("textarea")).to_have_value(re.compile("human"))
        execute.click()
        status = operation.locator(".live-responses-table .response .response-col_status")
        expect(status).to_have_text(re.compile("^20"))
        operation.locator(".opblock-summary-control").dispatch_event("click")
