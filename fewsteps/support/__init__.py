"""How well the data support each group of a tree: by resampling, and by Bremer's measure."""

from fewsteps.support.chain import Support
from fewsteps.support.result import SupportResult, support_result
from fewsteps.support.settings import SupportSettings, shared_among, support_key, support_settings

__all__ = [
    "Support",
    "SupportResult",
    "SupportSettings",
    "shared_among",
    "support_key",
    "support_result",
    "support_settings",
]
