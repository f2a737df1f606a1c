"""The paper's experiments, and the current release beside them."""

from collections.abc import Sequence
from typing import NamedTuple

from selector.evaluation.comparison import BEST_RULE, SELECTOR
from sim.generation.splits import HELD_OUT, Split
from sim.model.objective import MAKESPAN, Objective
from sim.rules.classical import CLASSICAL, baselines_for

NO_PERSONAS, NO_BEHAVIOUR_SPACE = "without personas", "without behaviour space"
PAPER_RECIPE = "the paper's ListNet recipe"
RELEASE, RELEASE_RULE = "current release", "current release, best rule"
LOOK_AHEADS = (5, 10, 20, 30)


class Experiment(NamedTuple):
    """Methods that are each set against `subject`.

    Gains and wins are the subject's if it `leads`, and otherwise each other method's over it.
    """

    name: str
    purpose: str
    splits: tuple[Split, ...]
    subject: str
    others: tuple[str, ...]
    leads: bool = True
    objective: Objective = MAKESPAN

    def sides(self, method: str) -> tuple[str, str]:
        """The two methods that a line compares: the one whose gain it gives, and the other."""
        return (self.subject, method) if self.leads else (method, self.subject)

    @property
    def viewpoint(self) -> str:
        """A sentence for the report that says whose gains the table gives."""
        return "Gains and wins are those of {} over {}.".format(*self.sides("each method"))


def with_top_k(method: str, top_k: int) -> str:
    """The name of a selector that looks ahead."""
    return f"{method}, top {top_k}"


def of_the_paper(rivals: Sequence[str], objective: Objective = MAKESPAN) -> list[Experiment]:
    """The main comparison, generalisation, the ablations and Top-K."""
    field = (*rivals, *(baselines_for(objective) if objective.is_sum else CLASSICAL))
    ablations = BEST_RULE, NO_PERSONAS, NO_BEHAVIOUR_SPACE, PAPER_RECIPE
    top_k = tuple(with_top_k(SELECTOR, k) for k in LOOK_AHEADS)
    main = "A fresh build beside rival searches with its proposer, terminals and budget."
    larger = "The same methods on larger shops, with no more training."
    parts = "The same build with one part of the method left out or changed."
    ahead = "The selector's first K rules are rolled out at each event, and the best is used."
    experiments = [
        Experiment("main", main, ("test",), SELECTOR, field),
        Experiment("generalisation", larger, ("generalisation",), SELECTOR, field),
        Experiment("ablations", parts, ("test",), SELECTOR, ablations),
        Experiment("top-k", ahead, ("test",), SELECTOR, top_k, leads=False),
    ]
    return [experiment._replace(objective=objective) for experiment in experiments]


def of_the_release(
    top_k: int, others: Sequence[str], objective: Objective = MAKESPAN
) -> Experiment:
    """The release in use, on all held-out scenarios."""
    ahead = [with_top_k(RELEASE, top_k)] if top_k > 1 else []
    purpose = "The release in use, which may have had other training than the methods beside it."
    field = tuple(dict.fromkeys((RELEASE, *ahead, *others, objective.baseline)))
    return Experiment(
        "release", purpose, HELD_OUT, RELEASE_RULE, field, leads=False, objective=objective
    )
