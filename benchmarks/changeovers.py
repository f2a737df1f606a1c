"""A release trained on shops with heavy changeovers, beside the shipped one and classical rules."""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

from sim.scenarios.plants import Plant, plant_skeleton

# A changeover takes one to two times as long as an operation. No default skeleton is among these.
PLANTS = (
    Plant(shape=1, families=4, changeover=2.0, table=True),
    Plant(shape=7, families=5, changeover=1.5),
    Plant(shape=9, families=6, changeover=1.0, table=True),
    Plant(shape=11, families=5, changeover=2.0, shifts=True),
)


def main() -> None:
    """Build in a home of its own. The build prints the comparison on held-out scenarios."""
    with tempfile.TemporaryDirectory() as folder, tempfile.TemporaryDirectory() as home:
        for number, plant in enumerate(PLANTS, start=1):
            shop = plant_skeleton(f"heavy{number}", plant, seed=200 + number)
            Path(folder, f"{shop.name}.json").write_text(shop.model_dump_json())
        command = [sys.executable, "-m", "dsevolve", "build", "--skeletons", folder, *sys.argv[1:]]
        subprocess.run(command, env=os.environ | {"DSEVOLVE_HOME": home}, check=True)


if __name__ == "__main__":
    main()
