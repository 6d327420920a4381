"""The command line. Each command parses, calls the library and prints; it imports the library only then."""

import atexit
import errno
import gc
import os
import sys

# Not typer: its start-up takes longer than many a proof.
import click

from tourproof.cli.batch import batch
from tourproof.cli.bound import bound
from tourproof.cli.check import check
from tourproof.cli.compare import compare
from tourproof.cli.convert import convert
from tourproof.cli.explain import explain
from tourproof.cli.export import export
from tourproof.cli.formulations import formulations
from tourproof.cli.output import NO_PLAN, say
from tourproof.cli.rescue import OWN_PROCESS
from tourproof.cli.serve import serve
from tourproof.cli.solve import solve
from tourproof.cli.verify import verify

_NO_ROOM = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG, errno.EIO, errno.EPIPE)


@click.group(
    commands=[solve, check, bound, verify, explain, compare, convert, export, formulations, batch, serve],
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110},
)
@click.version_option(package_name="tourproof", message="tourproof %(version)s")
def app() -> None:
    """Solve Route Optimization requests exactly, and prove how good a plan is.

    Exit status: 0 done; 1 no plan, a plan that breaks a rule, a rejected certificate or a contradiction;
    2 bad input.
    """


def main() -> None:
    # The collector would walk the solvers' modules again and again while they load, and once more at exit.
    gc.set_threshold(200_000)
    atexit.register(gc.freeze)
    # numpy's own threads take long to start, and would compete with the solver's.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    code, can_flush = _run(), True
    try:
        sys.stderr.flush()
    except OSError:
        can_flush = False
    # Waiting for a solver that overran would break the time limit, and all output is written by now.
    supervisor = sys.modules.get("tourproof.api.supervise")
    if not can_flush or (supervisor and supervisor.has_stragglers()):
        os._exit(code)
    sys.exit(code)


def _run() -> int:
    try:
        try:
            app(prog_name="tourproof", obj=OWN_PROCESS)
        except SystemExit as leaving:
            sys.stdout.flush()
            return int(leaving.code or 0)
    except OSError as error:
        if error.errno not in _NO_ROOM:
            raise
        if error.errno != errno.EPIPE:
            say(f"error: The output could not be written: {error.strerror}.", error=True)
        # Or else Python would try again as it exits.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    return NO_PLAN
