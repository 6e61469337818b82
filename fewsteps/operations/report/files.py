"""The folder of an analysis's files."""

import io
import zipfile

from fewsteps.data.tree import Tree
from fewsteps.errors import TooLargeError
from fewsteps.figures.converting import as_pdf
from fewsteps.formats import write_newick, write_table
from fewsteps.operations.context import Context
from fewsteps.operations.document import as_json
from fewsteps.operations.outputs.job_results import with_lengths_of
from fewsteps.operations.outputs.tree_files import tree_file
from fewsteps.operations.report import pictures, tables
from fewsteps.operations.report.findings import Findings
from fewsteps.operations.report.page import write_report
from fewsteps.operations.report.reply import describe_analysis
from fewsteps.scoring.problem import Problem


def report_of(findings: Findings, title: str | None) -> str:
    characters = tables.character_columns(findings, findings.outcome.problem())
    return write_report(findings, title, pictures.consensus_figure(findings), characters)


def zipped_files(
    findings: Findings, title: str | None, context: Context, warnings: list[str]
) -> bytes:
    problem, rogues = findings.outcome.problem(), findings.result.rogues
    figure, record = pictures.consensus_figure(findings), findings.provenance
    characters = tables.character_columns(findings, problem)
    reply = describe_analysis(findings, context)
    files: dict[str, str | bytes] = {
        "report.html": write_report(findings, title, figure, characters),
        "trees.nwk": tree_file(_trees(findings, problem, warnings), "newick", rooted=False).content,
        "consensus.nwk": findings.consensus_file("newick"),
        "consensus.nex": findings.consensus_file("nexus"),
        "figure.svg": figure,
        "figure.pdf": as_pdf(figure, warnings),
        "characters.tsv": write_table(characters, "tsv"),
        "synapomorphies.tsv": write_table(tables.synapomorphy_columns(findings), "tsv"),
        "methods.txt": "\n".join([record["methods"], "", *record["references"], ""]),
        "result.json": as_json(reply),
    }
    if rogues and rogues.taxa:
        files["reduced.nwk"] = f"{write_newick(rogues.reduced)}\n"
    with zipfile.ZipFile(content := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in files.items():
            archive.writestr(name, data)
    return content.getvalue()


def _trees(findings: Findings, problem: Problem, warnings: list[str]) -> list[Tree]:
    trees = findings.result.search.trees
    try:
        trees = with_lengths_of(trees, problem, "mpr")
    except TooLargeError:
        warnings.append("The trees are too many for trees.nwk to have their branch lengths.")
    return list(map(findings.labelled, trees))
