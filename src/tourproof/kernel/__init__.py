"""The compiled hot loops: labelling, the simplex, cut separation and annealing. `_core.pyi` lists them."""

from tourproof.kernel._core import *  # noqa: F403
