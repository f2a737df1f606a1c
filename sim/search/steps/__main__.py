"""Print the search as LLVM text."""

from sim.kernel import Simulation
from sim.kernel.steps.jit import print_program
from sim.scenario import Machine, Scenario
from sim.search.problem import Layout
from sim.search.steps.tabu import walk

if __name__ == "__main__":
    _empty = Simulation.begin(Scenario(machines=(Machine(id="any"),)))
    print_program(walk, Layout(_empty, _empty).walk(0))
