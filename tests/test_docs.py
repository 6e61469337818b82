"""The examples in the docs, run as they are written, and the pages' links and options."""

import csv
import os
import re
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

import click
import pytest

from fewsteps.cli import main
from tests.servers import ROOT, clean_environment

PAGES = [ROOT / "README.md", ROOT / "examples/README.md", *sorted((ROOT / "docs").glob("*.md"))]


@pytest.fixture
def run(service, tmp_path):
    """Run a page's blocks in a folder that has only the examples, and give what they print."""
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    url = str(service.base_url).rstrip("/")
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    environment = clean_environment(
        FEWSTEPS_URL=url, PATH=path, no_proxy="*", XDG_CACHE_HOME=tmp_path
    )

    def run(page, language="sh"):
        blocks = re.findall(rf"(?s)```{language}\n(.*?)```", (ROOT / page).read_text())
        script = "".join(block for block in blocks if not block.startswith("make "))
        script = re.sub(r"(http://)?(127\.0\.0\.1|localhost):8000", url, script)
        command = ["bash", "-eo", "pipefail", "-c"] if language == "sh" else [sys.executable, "-c"]
        script = script.replace(".venv/bin/", "")
        return subprocess.check_output([*command, script], cwd=tmp_path, env=environment, text=True)

    return run


def test_the_readme_gives_a_report_by_the_command_and_by_curl(run, tmp_path):
    run("README.md")
    assert (tmp_path / "morphology_analysis/report.html").read_text() == (
        tmp_path / "report.html"
    ).read_text()


@pytest.mark.skipif(not shutil.which("jq"), reason="jq is not installed")
def test_the_api_page_gives_scores_and_trees(run):
    output = run("docs/api.md")
    assert (output.count('"scores"'), '"status":4' in output, output[-3:]) == (2, False, ");\n")


@pytest.mark.skipif(not shutil.which("jq"), reason="jq is not installed")
def test_the_genomes_page_finds_the_bad_site_and_places_the_last_case(run, tmp_path):
    assert [line.split()[0] for line in run("docs/genomes.md").splitlines()] == ["site", "1200"]
    assert (tmp_path / "examples/outbreak/outbreak.json").read_text().count('"case') == 51


def test_the_python_page_runs(run):
    assert run("docs/python.md", "python").startswith("18 (Ancestor,")


def test_the_worked_example_has_the_product_s_answers(run):
    assert run("docs/by-hand.md", "python") == "3\n4\n"
    page, drawn = (ROOT / "docs/by-hand.md").read_text(), {}
    exec("".join(re.findall(r"(?s)```python\n(.*?)```", page)), drawn)
    for name in "sets", "costs":
        assert drawn[name]._repr_svg_() == (ROOT / f"docs/by-hand-{name}.svg").read_text()
    rows = re.findall(r"= (\d) .* = (\d) .* = (\d) \|", page)
    assert [f"[{' '.join(row)}]" in drawn["costs"] for row in rows] == [True] * 4


def test_the_commands_page_runs(run, tmp_path):
    run("docs/commands.md")
    assert "Hendy MD" in (tmp_path / "methods.txt").read_text()
    assert "<svg" in (tmp_path / "tree.svg").read_text()


def test_the_analysis_guide_writes_the_files_that_it_lists(run, tmp_path):
    run("docs/analysis.md")
    section = (ROOT / "docs/analysis.md").read_text().split("## The files")[1]
    first_column = "".join(re.findall(r"(?m)^\| (`.*?) \|", section))
    listed = set(re.findall("`(.*?)`", first_column))
    written = {path.name for path in (tmp_path / "results").iterdir()}
    assert written == listed - {"reduced.nwk"}  # The example has no rogues.


def test_the_fossil_guide_prints_the_placement_that_it_shows(run, tmp_path, capfd):
    run("docs/fossil.md")
    shown = re.search(r"(?m)^Fossil: .*", (ROOT / "docs/fossil.md").read_text())[0]
    assert shown in capfd.readouterr().err.splitlines()
    assert "Fossil" in (tmp_path / "with_fossil.nwk").read_text()


def test_the_pipeline_guide_runs_the_workflow_and_the_r_script(run, tmp_path):
    if subprocess.run("Rscript -e 'library(httr)'", shell=True, capture_output=True).returncode:
        pytest.skip("R with httr is not installed")
    genes = tmp_path / "examples/pipeline/genes"
    (genes / "first.fasta").rename(genes / "NC_1.47.fasta")
    (genes / "second.phy").rename(genes / "NC_1.48.fasta")
    assert run("docs/pipeline.md").endswith("steps, on 12 taxa\n")
    assert "<svg" in (tmp_path / "tree.svg").read_text()
    assert (tmp_path / "trees.nex").read_text().startswith("#NEXUS")
    summary = (tmp_path / "examples/pipeline/results/summary.tsv").read_text().splitlines()
    rows = list(csv.DictReader(summary, delimiter="\t"))
    assert [(row["gene"], row["proven"]) for row in rows] == [
        ("NC_1.47.fasta", "True"),
        ("NC_1.48.fasta", "True"),
    ]
    assert all(int(row["groups_over_70"]) > 0 for row in rows)


def test_the_tutorial_ends_with_the_figure_that_it_shows(run, tmp_path):
    run("docs/tutorial.md")
    assert (tmp_path / "results/trees.nwk").read_text().startswith("(Ancestor:")
    with zipfile.ZipFile(tmp_path / "results.zip") as files:
        assert files.read("consensus.nwk") == (tmp_path / "results/consensus.nwk").read_bytes()

    def without_numbers(path):
        """The supports come from NumPy's random numbers, which may change with its version."""
        return [
            re.sub(r"[0-9.]+", "", text) for text in re.findall(">(.+)</text>", path.read_text())
        ]

    assert without_numbers(tmp_path / "figure.svg") == without_numbers(ROOT / "docs/tutorial.svg")


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_every_link_leads_somewhere(page):
    for name, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text()):
        target = page.parent / name if name else page
        assert target.exists(), name
        if anchor:
            headings = re.findall(r"(?m)^#+ (.*)", target.read_text().lower())
            assert anchor in [re.sub(r"[^\w -]", "", text).replace(" ", "-") for text in headings]


def test_the_readme_lists_every_page():
    listed = re.findall(r"\| \[.*?\]\(docs/(.*?)\) \|", (ROOT / "README.md").read_text())
    assert sorted(listed) == sorted(page.name for page in (ROOT / "docs").glob("*.md"))


def options_of(command):
    parameters = command.get_params(click.Context(command))
    return {flag for parameter in parameters for flag in parameter.opts + parameter.secondary_opts}


def options_anywhere_in(command):
    subcommands = getattr(command, "commands", {}).values()
    return options_of(command).union(*map(options_anywhere_in, subcommands))


def unknown_options(text, other_options=()):
    """The options in a page's code that fewsteps lacks.

    An option after a command's name must be that command's. One that is quoted alone may be any
    command's, or one of `other_options`. Those after another program's name are not checked.
    """
    unknown = []
    for block, span in re.findall(r"(?s)```\w*\n(.*?)```|`([^`]+)`", text):
        code = block.replace("\\\n", " ") or span.replace("\n", " ")
        for call in re.split(r"\$\(|[|;\n]|&&", code):
            words = call.strip().removeprefix(".venv/bin/").split()
            if words and words[0].startswith("-"):
                known = options_anywhere_in(main).union(other_options)
            elif words and words[0] in ("fewsteps", *main.commands):
                command = main
                for word in words[words[0] == "fewsteps" :]:
                    if word not in getattr(command, "commands", {}):
                        break
                    command = command.commands[word]
                known = options_of(command)
            else:
                continue
            mentioned = re.findall(r"(?<![\w-])--\w[\w-]*", call)
            unknown += [option for option in mentioned if option not in known]
    return unknown


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_every_option_that_a_page_mentions_exists(page):
    other_options = {
        "architecture.md": ["--list-clades", "--no-list-clades"],  # Its example of adding a field.
        "performance.md": re.findall(r'"(--.*?)"', (ROOT / "benchmarks/__main__.py").read_text()),
    }
    assert unknown_options(page.read_text(), other_options.get(page.name, ())) == []


@pytest.mark.parametrize(
    ("text", "unknown"),
    [
        ("Raise `--effort 5`, not `--efort 5` or `--max_trees`.", ["--efort", "--max_trees"]),
        ("`fewsteps score\n--effort 5`", ["--effort"]),
        ("`jobs wait --title x --limit 5`", ["--limit"]),
        ("```sh\n.venv/bin/fewsteps search a --seed 1 \\\n  --sed 1\n```", ["--sed"]),
        ("```sh\nx=$(fewsteps place a --jsn | jq --raw-output .id)\n```", ["--jsn"]),
        ("`curl --fail-with-body` and `fewsteps --version`", []),
    ],
)
def test_a_wrong_option_is_noticed(text, unknown):
    assert unknown_options(text) == unknown
