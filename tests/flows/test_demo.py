import re

import dsevolve
from sim.generation.splits import eventful_scenario
from sim.model.objective import TARDINESS
from tests.flows.operating import free_port, run_smallest


def test_the_demo_shows_a_build_of_its_own_and_leaves_the_users_home_and_server_alone(
    home, tmp_path
):
    page, temporary = tmp_path / "demo.html", tmp_path / "temporary"
    temporary.mkdir()
    absent = f"http://127.0.0.1:{free_port()}/api"
    theirs = {"PREFECT_API_URL": absent, "PREFECT_HOME": home / "prefect"}
    arguments = "demo", "--profile", "tiny", "--objective", "tardiness", "--out", page
    printed = run_smallest(*arguments, TMPDIR=temporary, **theirs).stdout

    assert not home.exists() and not list(temporary.glob("dsevolve*"))
    assert all(printed.count(f"\n{name} ") >= 2 for name in ("dsevolve", "WMDD", "SPT", "FIFO"))
    assert "rush order" in printed and "dsevolve releases" not in printed
    assert "Gantt" in page.read_text() and "RUSH" in page.read_text()
    own = float(re.findall(r"\ndsevolve +([\d.]+)", printed)[1])
    (drawn,) = re.findall(r'"cost": ?([\d.]+)', page.read_text())
    shipped = dsevolve.run(eventful_scenario(TARDINESS), objective="tardiness").cost
    assert round(float(drawn), 1) == own != round(shipped, 1)
