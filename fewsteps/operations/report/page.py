"""An analysis's report: one HTML page that needs nothing else."""

from collections.abc import Sequence
from dataclasses import dataclass

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from fewsteps.data.tree import Tree
from fewsteps.figures.strips import strips_of
from fewsteps.operations.report import pictures, tables
from fewsteps.operations.report.findings import TITLES, Findings

_MOST_CHARACTERS = 1500
_MOST_CHANGES = 6000
"""A report lists this many of each. The tables beside it have them all."""

_MOST_NAMES = 4
_MOST_TAXA_ON_A_PAGE = 90
_MOST_TAXA_IN_STRIPS = 1000
_STRIP_HEIGHT = 760

_TEMPLATES = Environment(
    loader=PackageLoader(__package__, "."),
    autoescape=True,
    undefined=StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
)


@dataclass(frozen=True)
class _Members:
    """A clade's taxa, or its first and last ones as they are drawn."""

    names: Sequence[str]
    count: int


def _members(tree: Tree, node: int) -> _Members:
    taxa = tree.clade(node).tolist()
    shown = taxa if len(taxa) <= _MOST_NAMES else [taxa[0], taxa[-1]]
    return _Members([tree.names[taxon] for taxon in shown], len(taxa))


@dataclass(frozen=True)
class _Picture:
    """One that is too tall for a page is printed as `strips`, each of which shows a part of it."""

    name: str
    svg: Markup
    strips: Sequence[tuple[float, float, float]]


def _picture(name: str, svg: str, tree: Tree) -> _Picture:
    """The drawing has escaped the users' text already."""
    is_cut = _MOST_TAXA_ON_A_PAGE < len(tree.tips) <= _MOST_TAXA_IN_STRIPS
    element = Markup(f'<svg id="{name}"{svg.partition("<svg")[2]}')
    return _Picture(name, element, strips_of(svg, _STRIP_HEIGHT) if is_cut else ())


def _setting(value: object) -> str:
    if isinstance(value, list):
        return ", ".join(map(_setting, value))
    return str(value).lower() if isinstance(value, bool) else str(value)


def _number(value: float | None, decimals: int = 5) -> str:
    return "\N{EN DASH}" if value is None else f"{value:,.{decimals}f}".rstrip("0").rstrip(".")


def _index(value: float | None) -> str:
    return "\N{EN DASH}" if value is None else f"{value:.3f}"


def write_report(
    findings: Findings, title: str | None, figure: str, characters: tables.Columns
) -> str:
    result = findings.result
    rows = [
        dict(zip(characters, row, strict=True)) for row in zip(*characters.values(), strict=True)
    ]
    informative = [row for row in rows if row["weight"] and row["min_steps"] != row["max_steps"]]
    changes = sum(len(node.synapomorphies) for node in findings.nodes)
    rogues = result.rogues if result.rogues and result.rogues.taxa else None
    return _TEMPLATES.get_template("report.html").render(
        title=title,
        findings=findings,
        result=result,
        search=result.search,
        outcome=findings.outcome,
        titles=TITLES,
        figure=_picture("consensus", figure, findings.tree),
        fits_a_page=len(findings.tree.tips) <= _MOST_TAXA_ON_A_PAGE,
        rogues=rogues,
        reduced=rogues and _picture("reduced", pictures.reduced_figure(rogues), rogues.reduced),
        clades=[node for node in findings.nodes if node.number],
        taxa=[node for node in findings.nodes if node.name and node.synapomorphies],
        most_changes=None if changes <= _MOST_CHANGES else _MOST_CHANGES // len(findings.nodes) + 3,
        site_count=len(result.matrix.site_weights),
        row_count=len(rows),
        informative_count=len(informative),
        characters=rows if len(rows) <= _MOST_CHARACTERS else informative[:_MOST_CHARACTERS],
        members=_members,
        number=_number,
        index=_index,
        setting=_setting,
        character_name=tables.character_name,
        state_names=tables.state_names,
    )
