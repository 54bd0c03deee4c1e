"""From a lattice to a lifetime, a loss map, or what reaches a detector.

This needs the extra `xtrack`, but saved results do not.
"""

import sys

from . import _result, _study
from ._follow import follow
from ._passage import Passage
from ._result import StudyResult, load, merge
from ._study import Study

# Where the pickles of version 0.2 look for these classes.
sys.modules |= {"bbbrem._study": _study, "bbbrem._study_result": _result}

__all__ = ["Passage", "Study", "StudyResult", "follow", "load", "merge"]
