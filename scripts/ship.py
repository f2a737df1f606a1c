"""Rebuild a release that is shipped in the package. Run it from the repository's root."""

import argparse
import os
import shutil
import subprocess
import sys

from rules_store import releases
from rules_store.home import Home
from selector.evaluation.comparison import SHIPPED_RELEASE
from sim.model.objective import MAKESPAN, OBJECTIVES
from tasks.scenarios import store_skeletons

# The first rules are those that served in earlier releases, and some that a model wrote.
_BUILD = (
    "dsevolve build --profile ship --seed 0 --skeletons MK --varied --objective {0}"
    " --first-rules scripts/first_rules/{0}.json"
)


def main() -> None:
    """Build, then swap the MK shops, which are not ours to pass on, for the synthetic ones."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("skeletons", help="the folder of MK01-15")
    parser.add_argument("--objective", choices=OBJECTIVES, default=MAKESPAN.name)
    arguments = parser.parse_args()
    folder, objective = arguments.skeletons, OBJECTIVES[arguments.objective]
    recipe = _BUILD.format(objective.name)
    os.environ.setdefault("DSEVOLVE_HOME", "build/home")
    command = [folder if word == "MK" else word for word in recipe.split()]
    if status := subprocess.call([sys.executable, "-m", *command, "--promote", "always"]):
        sys.exit(status)

    home = Home.from_environment()
    built = releases.current_release(home, objective)
    files = {name: built.read(name) for name in built.manifest.files} | {
        releases.SKELETONS_FILE: home.get(store_skeletons(None, varied=True)),
    }
    settings = built.manifest.settings | {releases.COMMAND: recipe, releases.STAND_INS: True}
    # The build was also set beside the release that it replaces, which must not decide its id.
    metrics = {
        split: [standing for standing in standings if standing.method != SHIPPED_RELEASE]
        for split, standings in built.manifest.metrics.items()
    }
    changes = {"settings": settings, "metrics": metrics, "labels": {}}
    shipped = releases.publish(home, files, built.manifest.record().model_copy(update=changes))
    shutil.copytree(shipped.folder, releases.shipped_folder(objective), dirs_exist_ok=True)
    size = sum(path.stat().st_size for path in shipped.folder.iterdir())
    print(f"\nShipped {shipped.manifest.id}: {size / 1e6:.2f} MB")


if __name__ == "__main__":
    main()
