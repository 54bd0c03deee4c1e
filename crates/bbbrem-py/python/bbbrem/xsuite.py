"""From a lattice to a lifetime and a loss map. This needs the extra `xtrack`, but saved results do not."""

from ._study import Study
from ._study_result import StudyResult, load, merge

__all__ = ["Study", "StudyResult", "load", "merge"]
