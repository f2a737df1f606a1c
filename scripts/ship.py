"""Rebuild the release that is shipped in the package. Run it from the repository's root."""

import argparse
import os
import subprocess
import sys

from rules_store import ever_shipped, releases
from rules_store.home import Home
from selector.evaluation.comparison import SHIPPED_RELEASE
from tasks.scenarios import store_skeletons

COMMAND = (
    "dsevolve build --profile paper --seed 0 --skeletons MK --varied "
    "--model openai/assistant --seeds-only --batch rules_store/shipped"
)


def main() -> None:
    """Build, then swap the MK shops, which are not ours to pass on, for the synthetic ones."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("skeletons", help="the folder of MK01-15")
    folder = parser.parse_args().skeletons
    os.environ.setdefault("DSEVOLVE_HOME", "build/home")
    command = [folder if word == "MK" else word for word in COMMAND.split()]
    if status := subprocess.call([sys.executable, "-m", *command]):
        sys.exit(status)

    home = Home.from_environment()
    built = releases.current_release(home)
    files = {name: built.read(name) for name in built.manifest.files} | {
        releases.SKELETONS_FILE: home.get(store_skeletons(None, varied=True)),
        releases.REPLIES_FILE: (releases.SHIPPED / releases.REPLIES_FILE).read_bytes(),
    }
    settings = built.manifest.settings | {releases.COMMAND: COMMAND, releases.STAND_INS: True}
    # The build was also set beside the release that it replaces, which must not decide its id.
    metrics = {
        split: [standing for standing in standings if standing.method != SHIPPED_RELEASE]
        for split, standings in built.manifest.metrics.items()
    }
    changes = {"settings": settings, "metrics": metrics, "labels": {}}
    shipped = releases.publish(home, files, built.manifest.record().model_copy(update=changes))
    ever_shipped.ship(shipped)
    size = sum(path.stat().st_size for path in releases.SHIPPED.iterdir())
    print(f"\nShipped {shipped.manifest.id}: {size / 1e6:.2f} MB")


if __name__ == "__main__":
    main()
