"""Tables and plots. Whatever a name holds, it stays text."""

import csv
import io
import shutil
import subprocess

import pytest
from matplotlib.figure import Figure

from tests.analysis.studies import row, study
from tourproof import InputError, analysis
from tourproof.analysis import outputs
from tourproof.analysis.tables import to_csv

AWKWARD = "[a]|<b>*c_ & 5% #1 $\\oops{$ ~^`--\x1b[2J\n"
HISTORY = [[0.1, None, 0, None, None], [0.2, 3, 0, 1, 1], [0.5, 12, 8, 1 / 3, 0], [1, 10, 10, 0, 0]]
STUDY = study(
    row("R101", "mip", cost=1617.1, lp_bound=1600, nodes=1234),
    row("R101", "cpsat", "feasible", 1700, lower_bound=1615, gap=0.05, seconds=60),
    row("C101", "mip", "timeout", None),
)


def test_markdown():
    assert analysis.to_markdown(STUDY).splitlines() == [
        "| Instance | Formulation | Status   |     Cost |    Bound | Gap (%) | LP bound | Nodes | Time (s) |",
        "| -------- | ----------- | -------- | -------: | -------: | ------: | -------: | ----: | -------: |",
        "| R101     | mip         | optimal  | 1,617.10 | 1,617.10 |    0.00 | 1,600.00 | 1,234 |     1.00 |",
        "| R101     | cpsat       | feasible | 1,700.00 | 1,615.00 |    5.00 |        - |     - |    60.00 |",
        "| C101     | mip         | timeout  |        - |        - |       - |        - |     - |     1.00 |",
    ]


def test_latex_groups_the_runs_of_an_instance():
    assert analysis.to_latex(STUDY, ["instance", "formulation", "gap"]).splitlines() == [
        r"\begin{tabular}{llr}",
        r"\toprule",
        r"Instance & Formulation & Gap (\%) \\",
        r"\midrule",
        r"R101     & mip         &     0.00 \\",
        r"         & cpsat       &     5.00 \\",
        r"\addlinespace",
        r"C101     & mip         &       -- \\",
        r"\bottomrule",
        r"\end{tabular}",
    ]


def test_a_pivot_keeps_its_index():
    text = analysis.to_markdown(STUDY.pivot(index="instance", columns="formulation", values="seconds"))
    assert text.splitlines()[::3] == ["| Instance | cpsat |  mip |", "| R101     | 60.00 | 1.00 |"]


def test_a_refuted_run_is_marked():
    assert "optimal (refuted)" in analysis.to_latex(study(row(cost=9), row(formulation="g", cost=10)))


@pytest.mark.parametrize("name", ["=1+1", "+1", "-1", "@SUM(A1)", " =1"])
def test_a_csv_cell_is_no_formula(name):
    [cells] = csv.DictReader(io.StringIO(to_csv([row(name, message='a,"b"\n\x1b')])))
    assert (cells["instance"], cells["message"], cells["lp_bound"]) == (f"'{name}", 'a,"b"\\n\\x1b', "")


def test_markdown_escapes_names():
    line = analysis.to_markdown(study(row(AWKWARD)), ["instance"]).splitlines()[2]
    assert line == r"| \[a\]\|&lt;b&gt;\*c\_ &amp; 5% #1 \$\\oops{\$ \~^\`--\\x1b\[2J\\n |"


def test_latex_escapes_names():
    assert r"{[}a{]} 5\% \textbackslash{}b\_\$" in analysis.to_latex(study(row(r"[a] 5% \b_$")))


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="LaTeX is not installed")
def test_latex_compiles(tmp_path):
    outputs.write_latex(study(row(AWKWARD, AWKWARD), row(AWKWARD, cost=9)), tmp_path / "short.tex")
    outputs.write_latex(study(*(row(f"i{n // 2}", f"f{n % 2}") for n in range(90))), tmp_path / "long.tex")
    (tmp_path / "paper.tex").write_text(
        r"\documentclass{article}\usepackage{booktabs,longtable}"
        r"\begin{document}\input{short}\input{long}\end{document}"
    )
    command = ["pdflatex", "-halt-on-error", "-interaction=nonstopmode", "paper.tex"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout


@pytest.fixture
def ax():
    return Figure().subplots()


def test_a_profile_shows_the_share_proved_within_each_ratio(ax):
    rows = [row("a", "f"), row("a", "g", seconds=4), row("b", "f"), row("b", "g", "timeout", None)]
    f, g = analysis.plot_profile(study(*rows), ax).lines
    assert list(f.get_ydata()) == [1, 1]
    assert g.get_xydata()[:2].tolist() == [[1, 0], [4, 0.5]]


def test_bounds_leave_out_plans_that_skip_more(ax):
    cost, bound = analysis.plot_bounds(study(row(history=HISTORY)), ax=ax).lines
    assert cost.get_xydata().tolist() == [[0.5, 12], [1, 10]]
    assert bound.get_xydata().tolist() == [[0.5, 8], [1, 10]]


def test_bounds_need_one_instance(ax):
    with pytest.raises(InputError, match="R101, C101"):
        analysis.plot_bounds(STUDY, ax=ax)


@pytest.mark.parametrize("write", [outputs.write_profile, outputs.write_bounds])
def test_plots_draw_awkward_names_and_failed_runs(ax, tmp_path, write):
    write(
        study(row(AWKWARD, f"_{AWKWARD}", history=HISTORY), row("b", "g", "error", None)), tmp_path / "p.svg"
    )
    assert r"5% #1 $\oops{$" in (tmp_path / "p.svg").read_text()
