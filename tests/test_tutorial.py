"""Runs docs/tutorial.md from top to bottom, and holds it to the output that it shows."""

import doctest
import re
import shlex
import shutil

from click.testing import CliRunner

from tests.support.data import ROOT
from tourproof.cli import app

TUTORIAL = ROOT / "docs" / "tutorial.md"


def squeezed(text):
    return [" ".join(line.split()) for line in text.splitlines() if line.strip()]


def run_commands(block):
    """The lines shown must appear in order. An ellipsis stands for anything."""
    for step in re.split(r"^\$ ", block.replace("\\\n", ""), flags=re.MULTILINE)[1:]:
        command, _, shown = step.partition("\n")
        program, *arguments = shlex.split(command)
        assert program == "tourproof"
        done = CliRunner().invoke(app, arguments, catch_exceptions=False)
        assert done.exit_code == 0, done.output
        printed = iter(squeezed(done.stdout))
        for line in squeezed(shown):
            pattern = re.escape(line).replace("…", ".*")
            assert line == "…" or any(re.fullmatch(pattern, each) for each in printed), (line, done.stdout)


def run_python(block, names):
    example = doctest.DocTestParser().get_doctest(block, names, TUTORIAL.name, str(TUTORIAL), 0)
    outcome = doctest.DocTestRunner(optionflags=doctest.NORMALIZE_WHITESPACE).run(example, clear_globs=False)
    assert outcome.attempted
    assert not outcome.failed
    names.update(example.globs)


def test_the_tutorial_does_what_it_shows(tmp_path, monkeypatch):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    blocks = re.findall(r"^```(\w*)\n(.*?)^```$", TUTORIAL.read_text(), re.MULTILINE | re.DOTALL)
    assert {language for language, _ in blocks} == {"console", "pycon"}
    names = {}
    for language, block in blocks:
        run_commands(block) if language == "console" else run_python(block, names)
    for name in ("plan.json", "visits.csv", "plan.html", "day-study.csv", "proof.json"):
        assert (tmp_path / name).stat().st_size
