"""The web page and the reference in Chromium.

FEWSTEPS_TEST_SCREENSHOTS names a folder for pictures of each state.
"""

import os
import re
from pathlib import Path

import pytest
from playwright.sync_api import expect

from fewsteps.formats import read_trees
from tests.servers import Service
from tests.store.problems import random_fasta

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
    return Path(download.value.path()).read_text()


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
    page.get_by_role("button", name="Search").click()
    expect(page.locator(".field:has(#effort) [role=alert]")).to_contain_text("9")
    expect(page.get_by_label("Effort")).to_be_focused()
    page.get_by_label("Outgroup").select_option(TAG)
    page.get_by_label("Effort").fill("2")
    page.keyboard.press("Enter")

    expect(page.locator("#job-title")).to_have_text("3 trees of 3 steps")
    figure = page.locator("#figure")
    expect(figure).to_contain_text(TAG)
    first = downloaded(page, "Newick")
    page.get_by_role("button", name="Next tree").press("Enter")
    assert downloaded(page, "Newick") != first
    page.get_by_label("Tree shown").select_option("Strict consensus")
    page.get_by_label("Trace a character").select_option("2")
    expect(figure).to_contain_text("Site 2: wing (1 step)")
    page.get_by_label("Support", exact=True).select_option("bremer")
    page.get_by_role("button", name="Add support").click()
    expect(page.get_by_label("Tree shown")).to_have_value("Bremer support, exact")

    page.reload()
    expect(page.get_by_label("Tree shown")).to_have_value("Bremer support, exact")
    expect(page.get_by_label("Outgroup")).to_have_value(TAG)
    page.get_by_label("Mark changes").check()
    expect(figure).to_contain_text("Homoplastic")
    assert downloaded(page, "Newick").count(")1") == 2
    assert read_trees(downloaded(page, "NEXUS"))[0].taxa[0] == TAG
    assert "&lt;img" in downloaded(page, "SVG")
    assert page.locator("main img").count() == 0


def test_a_dropped_file_is_read_with_its_warnings_and_its_trees_are_scored(page):
    page.goto("/")
    script = """text => {
        const files = new DataTransfer();
        files.items.add(new File([text], 'a.fas'));
        return files;
    }"""
    files = page.evaluate_handle(script, ">a\nAAG\n>b\n..G\n>c\nCCG\n>d\nCCT\n")
    page.dispatch_event("#alignment", "drop", {"dataTransfer": files})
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
    page.get_by_role("button", name="Search").click()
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
        page.get_by_role("button", name="Search").click()
        page.get_by_label("Trace a character").select_option("2")
        page.get_by_label("Mark changes").check()
        page.get_by_role("button", name="Add support").click()
        expect(page.get_by_label("Tree shown")).to_have_value("Bootstrap support, 100 replicates")
        expect(page.locator("#figure")).to_contain_text("2: furry")
        page.wait_for_load_state("networkidle")
        picture(page, "page")
        page.set_viewport_size({"width": 360, "height": 700})
        page.reload()
        expect(page.get_by_label("Tree shown")).to_have_value("Bootstrap support, 100 replicates")
        assert page.evaluate("document.documentElement.scrollWidth") <= 360
        picture(page, "narrow")


def test_every_example_in_the_reference_works(page):
    page.goto("/docs")
    operations = page.locator(".opblock")
    expect(operations).to_have_count(21)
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
