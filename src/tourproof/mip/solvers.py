"""Which solver `--solver NAME` stands for."""

import shutil
from collections.abc import Callable
from functools import partial
from importlib import import_module
from importlib.util import find_spec

import pyomo.environ as pyo

from tourproof.mip import external, highs
from tourproof.mip.job import Job, Outcome
from tourproof.model import InputError

# Pyomo has several names for each of these, and all lead to our module for the solver's Python package.
_PACKAGES = {"gurobi": "gurobipy", "cplex": "cplex"}


def solver_named(name: str | None) -> Callable[[Job], Outcome]:
    if name is None or name in ("highs", "appsi_highs"):
        return highs.solve
    # Pyomo takes an unknown name for a program to run, and its private names include the remote NEOS.
    if name.startswith("_") or name not in pyo.SolverFactory:
        raise InputError(
            f"Pyomo knows no solver {name!r}. Name one such as {', '.join(external.DIALECTS)}, "
            "or none to use HiGHS."
        )
    # Beside a licensed program, the package may be the edition of limited size.
    is_program = name == "cplex" and shutil.which(name)
    for solver, package in _PACKAGES.items():
        if solver in name.split("_") and not is_program and find_spec(package):
            solve: Callable[[Job], Outcome] = import_module(f"tourproof.mip.{solver}").solve
            return solve
    if not external.is_installed(name):
        raise InputError(
            f"The solver {name} is not installed. Put it on the PATH, or name none to use HiGHS."
        )
    return partial(external.solve, name)
