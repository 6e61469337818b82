"""An analysis's result in the format that its owner asks for."""

from fewsteps.errors import InputError
from fewsteps.operations import replies
from fewsteps.operations.context import Context
from fewsteps.operations.document import HTML, TEXT, ZIP, Document
from fewsteps.operations.fields.results import OF_ANALYSES, ResultRequest
from fewsteps.operations.jobs import JobOutcome
from fewsteps.operations.report.findings import Findings
from fewsteps.operations.report.reply import describe_analysis


def analysis_output(
    request: ResultRequest, outcome: JobOutcome, context: Context
) -> replies.AnalysisResult | Document:
    if request.branch_lengths:
        cause = "an analysis's trees have their mean lengths already"
        raise InputError(cause, field="branch_lengths")
    findings, title = Findings(outcome.result, outcome), request.title or outcome.name
    if request.format == "json":
        return describe_analysis(findings, context)
    if request.format in OF_ANALYSES:
        from fewsteps.operations.report import files  # The other jobs need not load its libraries.

        if request.format == "html":
            return Document(files.report_of(findings, title), HTML)
        archive = files.zipped_files(findings, title, context, warnings := list[str]())
        return Document(archive, ZIP, tuple(warnings))
    return Document(findings.consensus_file(request.format), TEXT)
