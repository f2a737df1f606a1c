"""Print the search as LLVM text."""

from sim.kernel import Simulation
from sim.model.scenario import Machine, Scenario
from sim.native.jit import print_program
from sim.planning.problem import Layout
from sim.planning.steps.tabu import walk

if __name__ == "__main__":
    _empty = Simulation.begin(Scenario(machines=(Machine(id="any"),)))
    print_program(walk, Layout(_empty, _empty).walk(0))
