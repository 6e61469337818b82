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
        "supports": {found.method: describe_support(found, outcome) for found in result.supports},
        "root": result.matrix.root,
        "clades": clades,
        "summarised_trees": changes.tree_count if changes else 0,
        "all_trees_summarised": findings.are_all_mapped,
        "witness_trees": list(map(write_newick, changes.witnesses if changes else ())),
        "weightings": [
            {
                "concavity": weighting.concavity,
                "score": weighting.result.score,
                "tree_count": weighting.tree_count,
                "consensus": write_newick(weighting.result.consensus),
                "consensus_stable": bool(weighting.result.consensus_stable),
            }
            for weighting in result.weightings
        ],
        "weighted_groups": [
            {"taxa": clade_names(group.tree, [group.node])[0], "concavities": group.concavities}
            for group in findings.weighted_groups.values()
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
                    "site": mapped.change.site,
                    "from": mapped.start,
                    "to": mapped.change.state,
                    "unique": mapped.change.unique,
                }
                for mapped in node.synapomorphies
            ],
        }
        for node, taxa in zip(nodes, members, strict=True)
    ]
