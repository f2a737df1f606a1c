"""Options that several commands share."""

from pathlib import Path
from typing import Annotated, Any

from typer import Option

from evolution.settings import TerminalChoice
from selector.settings import Recipe
from sim.model.objective import OBJECTIVES
from tasks.settings import MAX_SEED, BuildProfile, Profile, Promotion

_MODEL, _ABLATIONS = "Language model", "Ablations"


def objective_option(purpose: str) -> Any:
    """`--objective`. Commands look its value up themselves, for the sake of the message."""
    return Option(help=purpose, metavar="|".join(OBJECTIVES))


Json = Annotated[bool, Option("--json", help="Print JSON.")]
Objective = Annotated[str, objective_option("What is minimised.")]
ObjectiveOfRelease = Annotated[
    str | None, objective_option("What is minimised. By default makespan, or the plant's own.")
]
Plant = Annotated[
    str | None, Option(help="A plant that has its own releases, as `dsevolve status` names it.")
]
ObjectiveOfFile = Annotated[
    str | None,
    objective_option(
        "What to minimise. By default, the file's own, or on_time if it has due dates."
    ),
]
Patience = Annotated[
    str | None,
    Option(help='For on_time: the lateness that counts as one more late order, such as "7 days".'),
]
Size = Annotated[Profile, Option(help="How much work to do. tiny is for tests.")]
BuildSize = Annotated[
    BuildProfile, Option(help="How much work to do. tiny is for tests, and ship for `make ship`.")
]
Skeletons = Annotated[
    Path | None, Option(help="A folder of shop files. By default, the synthetic shops.")
]
Varied = Annotated[
    bool,
    Option("--varied", help="Train on generated shops of many kinds too, as without --skeletons."),
]
Seed = Annotated[int, Option(min=0, max=MAX_SEED, help="The same seed gives the same result.")]

Promote = Annotated[
    Promotion, Option(help="When it becomes current. if-better: if it beats the current release.")
]

TopK = Annotated[
    int | None,
    Option(min=1, help="Decide as the paper does: try so many rules, and do not search."),
]
Budget = Annotated[float, Option(help="Seconds for each decision, to look ahead and search.")]

Model = Annotated[
    str | None, Option(help="A litellm name, such as dashscope/qwen-plus.", rich_help_panel=_MODEL)
]
ApiBase = Annotated[str | None, Option(help="The address of its server.", rich_help_panel=_MODEL)]
SeedsOnly = Annotated[
    bool,
    Option(
        "--seeds-only",
        help="It writes first rules, and the offline proposer does the rest.",
        rich_help_panel=_MODEL,
    ),
]

SelectorRecipe = Annotated[
    Recipe,
    Option(help="How the selector is trained. paper is plain ListNet.", rich_help_panel=_ABLATIONS),
]
Personas = Annotated[
    bool, Option(help="Seed from seven personas, or from one.", rich_help_panel=_ABLATIONS)
]
BehaviourSpace = Annotated[
    bool, Option(help="Keep rules by behaviour, or by fitness alone.", rich_help_panel=_ABLATIONS)
]
Terminals = Annotated[
    TerminalChoice, Option(help="What rules may read.", rich_help_panel=_ABLATIONS)
]
