import io

import numpy as np
from matplotlib.image import imread

import dsevolve
from sim.plot.pictures import gantt_picture
from tests.shops import shop


def test_a_bar_is_its_changeover_then_its_setup_then_its_work():
    machine = {"id": "A", "family": "oak", "changeover": 10}
    scenario = shop([machine], [{"times": {"A": 30}, "setup": 20, "family": "elm"}])
    picture = imread(io.BytesIO(gantt_picture(scenario, dsevolve.run(scenario, "FIFO"))))
    row = np.rint(255 * picture[len(picture) // 2, :, :3])
    changeover, setup, work = (
        np.flatnonzero((row == list(bytes.fromhex(colour))).all(axis=1))
        for colour in ("3e4c59", "aab4bf", "4e79a7")
    )
    assert changeover.max() < setup.min() and setup.max() < work.min()
    assert [round(len(part) / len(changeover), 1) for part in (setup, work)] == [2, 3]
