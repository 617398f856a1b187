"""Compiles the model ahead of its first use."""

import numpy as np

from twin.model.compiler import cache_folder

_MARK = "complete"


def is_compiled() -> bool:
    """Whether an earlier run has left compiled code for this version."""
    folder = cache_folder()
    return folder is not None and (folder / _MARK).exists()


def warm_up() -> None:
    """Compile everything, or load it from the cache."""
    from twin.model import states
    from twin.model.constants import BLANK
    from twin.model.integrator import LONGEST_STEP, integrate
    from twin.model.outputs import observe

    no_states = np.empty((0, states.STATES))
    integrate(no_states, BLANK, np.empty((0, 3)), LONGEST_STEP)
    observe(no_states, BLANK, 0.0)
    if (folder := cache_folder()) is not None:
        (folder / _MARK).touch()
