"""A whole analysis as one job: search, consensus, supports, rogues and synapomorphies."""

from fewsteps.analysis.chains import start_chain
from fewsteps.analysis.result import StudyResult, study_result
from fewsteps.analysis.settings import StudySettings, study_key

__all__ = ["StudyResult", "StudySettings", "start_chain", "study_key", "study_result"]
