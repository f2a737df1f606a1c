"""Print the search over lists as LLVM text."""

from sim.kernel import Simulation
from sim.model.objective import MAKESPAN
from sim.model.scenario import Machine, Scenario
from sim.native.jit import print_program
from sim.planning.listing.search import first_search
from sim.planning.listing.steps.moves import try_moves
from sim.planning.problem import Layout

if __name__ == "__main__":
    _empty = Simulation.begin(Scenario(machines=(Machine(id="any"),)))
    print_program(try_moves, first_search(Layout(_empty, _empty), MAKESPAN, 0))
