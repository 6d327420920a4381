"""Plots, tables and reports: of a Result, and of a study, the DataFrame that `tourproof.compare` returns.

Each function that takes a study also takes a selection of its rows, or several joined by `pandas.concat`.
"""

from tourproof.analysis.audit import contradictions
from tourproof.analysis.journal import load_study
from tourproof.analysis.plots import plot_bounds, plot_profile
from tourproof.analysis.report import write_report
from tourproof.analysis.summary import summarize
from tourproof.analysis.tables import to_latex, to_markdown
from tourproof.report.costs import plot_costs
from tourproof.report.loads import plot_loads
from tourproof.report.progress import plot_progress
from tourproof.report.route_map import plot_routes
from tourproof.report.timeline import plot_timeline

__all__ = [
    "contradictions",
    "load_study",
    "plot_bounds",
    "plot_costs",
    "plot_loads",
    "plot_profile",
    "plot_progress",
    "plot_routes",
    "plot_timeline",
    "summarize",
    "to_latex",
    "to_markdown",
    "write_report",
]
