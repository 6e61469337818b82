"""An analysis's result as JSON."""

from fewsteps.errors import TooLargeError
from fewsteps.formats import write_newick
from fewsteps.operations import replies
from fewsteps.operations.context import Context
from fewsteps.operations.outputs.describing import clade_names, describe_rogues
from fewsteps.operations.outputs.job_results import describe_search, describe_support, of_job
from fewsteps.operations.report.findings import Findings


def describe_analysis(findings: Findings, context: Context) -> replies.AnalysisResult:
    result, outcome, changes = findings.result, findings.outcome, findings.result.changes
    warnings, clades = list(findings.warnings), None
    try:
        clades = _clades(findings)
    except TooLargeError as error:
        warnings.append(f"The clades are not listed: {error}.")
    rogues: replies.WithRogues = {"rogues": describe_rogues(result.rogues)} if result.rogues else {}
    return {
        **rogues,
        "score": result.score,
        "newick": write_newick(findings.labelled(findings.tree)),
        "support_order": findings.support_order,
        "search": describe_search(result.search, outcome, context),
        "supports": {own.method: describe_support(own, outcome) for own in result.supports},
        "root": result.matrix.root,
        "clades": clades,
        "summarised_trees": changes.tree_count if changes else 0,
        "all_trees_summarised": findings.are_all_mapped,
        "witness_trees": list(map(write_newick, changes.witnesses if changes else ())),
        "weightings": [
            {
                "concavity": own.concavity,
                "score": own.result.score,
                "tree_count": own.tree_count,
                "consensus": write_newick(own.result.consensus),
                "consensus_stable": bool(own.result.consensus_stable),
            }
            for own in result.weightings
        ],
        "weighted_groups": [
            {"taxa": clade_names(own.tree, [own.node])[0], "concavities": own.concavities}
            for own in findings.weighted_groups.values()
        ],
        "seconds": result.seconds,
        "provenance": findings.provenance,
        **of_job(outcome, warnings),
    }


def _clades(findings: Findings) -> list[replies.AnalysedClade]:
    nodes = findings.nodes[1:]
    members = clade_names(findings.tree, [node.index for node in nodes])
    return [
        {
            "number": node.number,
            "taxa": taxa,
            "supports": node.supports,
            "constrained": node.is_required,
            "synapomorphies": [
                {
                    "site": own.change.site,
                    "from": own.start,
                    "to": own.change.state,
                    "unique": own.change.unique,
                }
                for own in node.synapomorphies
            ],
        }
        for node, taxa in zip(nodes, members, strict=True)
    ]
