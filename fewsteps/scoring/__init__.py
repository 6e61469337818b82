"""Tree lengths, the least and most steps of each site, and the indices that follow from them."""

from fewsteps.data.costs.step_limits import step_limits
from fewsteps.scoring.indices import ScoreReport, report
from fewsteps.scoring.lengths import PatternScores, score_key, score_patterns, tree_lengths
from fewsteps.scoring.site_bounds import SiteClasses, check_feasible, classify_sites

__all__ = [
    "PatternScores",
    "ScoreReport",
    "SiteClasses",
    "check_feasible",
    "classify_sites",
    "report",
    "score_key",
    "score_patterns",
    "step_limits",
    "tree_lengths",
]
