"""Print the annealing as LLVM text."""

from sim.kernel import Simulation
from sim.model.objective import TARDINESS
from sim.model.scenario import Machine, Scenario
from sim.native.jit import print_program
from sim.planning.annealing.chain import chain_of
from sim.planning.annealing.steps.accept import try_moves
from sim.planning.problem import Layout

if __name__ == "__main__":
    _empty = Simulation.begin(Scenario(machines=(Machine(id="any"),)))
    print_program(try_moves, chain_of(Layout(_empty, _empty), TARDINESS))
