"""`python -m tests.flows.smallest ARGUMENTS` is `dsevolve`, with builds smaller than tiny.

Their charts are made but saved blank, since drawing them would take longer than the search.
"""

from matplotlib.figure import Figure

from dsevolve.cli import main
from evolution.settings import EvolutionSettings
from tasks.plant_settings import PLANT_PROFILES
from tasks.settings import BUILD_TRIALS, PROFILES, BuildSettings

SMALLEST = BuildSettings(
    evolution=EvolutionSettings(
        library_size=8,
        reference_scenarios=2,
        seeds_per_persona=2,
        generations=1,
        children_per_operator=2,
        tuning_iterations=0,
        tuning_scenarios=1,
        specialists=0,
    ),
    training=PROFILES["tiny"].training,
    scenarios={"train": 2, "validation": 1, "test": 3, "generalisation": 2},
    shard_size=3,
)
SMALLEST_FOR_A_PLANT = PLANT_PROFILES["tiny"].model_copy(
    update={
        "scenarios": {"train": 2, "validation": 2, "test": 1},
        "fitting_runs": 3,
        "fitting_steps": 2,
        "specialist_steps": 0,
        "trials": 3,
        "replays": 2,
    }
)


def save_blank(_figure, *arguments, save=Figure.savefig, **options):
    save(Figure((1, 1)), *arguments, **options)


if __name__ == "__main__":
    Figure.savefig = save_blank
    PROFILES["tiny"], BUILD_TRIALS["tiny"] = SMALLEST, 2
    PLANT_PROFILES["tiny"] = SMALLEST_FOR_A_PLANT
    main()
