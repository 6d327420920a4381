"""The parts of the decomposition, for tests that take its steps themselves."""

from tourproof.decompose import COMPONENTS
from tourproof.decompose.context import Context
from tourproof.decompose.engine import _LABELS
from tourproof.decompose.generation.loop import ColumnGeneration
from tourproof.decompose.generation.relaxation import Relaxation
from tourproof.decompose.master.master import Master
from tourproof.decompose.master.objective import LeastCost
from tourproof.decompose.primal.local_search import LocalSearch
from tourproof.decompose.problem.compiler import compile_problem
from tourproof.decompose.switches import Switches
from tourproof.decompose.tree.root import first_master
from tourproof.decompose.work import SecondThread, Work
from tourproof.formulations import registry
from tourproof.formulations.preprocess import build_network
from tourproof.formulations.search import Search, Settings
from tourproof.heuristics.insertion import suggest_insertion_plan
from tourproof.kernel import Deadline, Routes


def context_of(problem, threads=1, **switches):
    search, switches = Search.of(problem, Settings(time_limit=600, threads=threads)), Switches(**switches)
    network, used = build_network(problem), {family.name for family in registry.families_of(problem)}
    search.ledger.constant = network.forced_penalties
    search.ledger.prove_skips(network.forced_skips)
    compiled = compile_problem(
        network, [each for each in COMPONENTS if each.family in used], switches, search, has_plug_ins=False
    )
    return Context(
        compiled, switches, search, compiled.scheduler(search), Deadline(600), SecondThread(threads), Work()
    )


def annealer_of(context):
    return _LABELS[type(context.problem)].annealer(context.problem, context.switches, context.search)


def local_search_of(context):
    return LocalSearch(context, annealer_of(context))


def root_of(problem, **switches):
    """The root's LP, after column generation. The only plan so far comes from insertion."""
    context = context_of(problem, **switches)
    suggest_insertion_plan(context.skeleton.network, context.search)
    objective = LeastCost(context.skeleton, context.search)
    master = Master(context, objective, first_master(context.skeleton, objective, Routes()))
    pricer = _LABELS[type(context.problem)].pricer(context.problem, context, objective)
    generation = ColumnGeneration(master, pricer)
    bound = generation.converge(lambda _: None, 0.0, needs_bound=True)
    return Relaxation(master, pricer, generation.solution, bound.value)
