"""`tourproof batch`."""

import sys
from contextlib import closing
from typing import TYPE_CHECKING, Any

import click

from tourproof.cli import options as arg
from tourproof.cli.output import NO_PLAN, number, print_json, print_table, reporting_errors, say
from tourproof.cli.serve import work_options

if TYPE_CHECKING:
    from tourproof.service.store import Model


@click.command()
@click.argument("inputs", metavar="INPUT...", nargs=-1, required=True)
@click.option("--out", metavar="FOLDER", help="Gets a response for each request, under the same name.")
@work_options
@arg.as_json
def batch(inputs: tuple[str, ...], out: str | None, as_json: bool, **settings: Any) -> None:
    """Solve many requests, as the service's batches do.

    With --out, each INPUT is a request, in JSON or protobuf text. Without it, INPUT is one
    BatchOptimizeToursRequest. Places are local or gs://. Each request's search_mode and timeout say how long
    it is searched: by default, until the first good plan. One bad request does not fail the others, and after
    an interruption the same command goes on where it was.
    """
    with reporting_errors(as_json):
        from tourproof.service import require_extra

        require_extra()
        from tourproof.service.batch import run_batch
        from tourproof.service.operations import describe
        from tourproof.service.settings import Settings

        with closing(_Bar()) as bar:
            models = run_batch(inputs, out, Settings(**settings), bar.show)
    failed = [model for model in models if model.error]
    for model in failed:
        say(f"error: {_name(model)}: {model.error.message}", error=True)
    if as_json:
        print_json({"models": [describe(model) for model in models]})
    else:
        figures = ("cost", "bound", "gap", "skipped")
        print_table(("model", "status", *figures), map(_row, models), numeric=figures)
    if failed:
        raise SystemExit(NO_PLAN)


class _Bar:
    """A terminal gets a bar, and a log a line for each model."""

    def __init__(self) -> None:
        from rich import progress
        from rich.console import Console

        columns = progress.BarColumn(), progress.MofNCompleteColumn(), progress.TimeElapsedColumn()
        self._bar = progress.Progress(*columns, console=Console(stderr=True), transient=True)
        self._task = self._bar.add_task("")
        self._shown: set[int] = set()

    def show(self, models: "list[Model]") -> None:
        for model in models:
            if model.is_finished and model.id not in self._shown:
                self._shown.add(model.id)
                if not sys.stderr.isatty():
                    say(f"{len(self._shown)}/{len(models)}  {_name(model)}  {_status(model)}", error=True)
        if sys.stderr.isatty():
            self._bar.update(self._task, total=len(models), completed=len(self._shown))
            self._bar.start()

    def close(self) -> None:
        if self._bar.live.is_started:
            self._bar.stop()


def _name(model: "Model") -> str:
    return model.order.display_name or model.order.input


def _status(model: "Model") -> str:
    return str(model.figures.get("status", "failed" if model.error else "answered"))


def _row(model: "Model") -> list[str]:
    cost, bound, gap, skipped = map(model.figures.get, ("cost", "lower_bound", "gap", "skipped_mandatory"))
    # With skips that are not proved, a gap of zero would mislead.
    percent = "-" if gap is None or (skipped and gap < 5e-5 and _status(model) != "optimal") else f"{gap:.2%}"
    return [_name(model), _status(model), number(cost), number(bound), percent, number(skipped)]
