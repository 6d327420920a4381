"""A pytest plug-in that loads the kernel from the folder in KERNEL_BUILD, in place of the installed one."""

import os
import sys
from importlib.machinery import PathFinder
from importlib.util import module_from_spec

_spec = PathFinder.find_spec("tourproof.kernel._core", [os.environ["KERNEL_BUILD"]])
if _spec is None:
    raise ImportError(f"{os.environ['KERNEL_BUILD']} has no kernel for this Python.")
sys.modules[_spec.name] = module_from_spec(_spec)
_spec.loader.exec_module(sys.modules[_spec.name])
