import os
import subprocess
import sys
import zipfile

from tests.shops import ROOT, WORKSHOP


def test_the_wheel_alone_schedules_a_shop_and_draws_it(tmp_path):
    build = [sys.executable, "-m", "build", "--wheel", "--no-isolation", "--outdir", tmp_path, ROOT]
    subprocess.run(build, check=True, capture_output=True)
    (wheel,) = tmp_path.glob("*.whl")
    site = tmp_path / "site"
    zipfile.ZipFile(wheel).extractall(site)
    done = subprocess.run(
        [sys.executable, "-m", "dsevolve", "run", WORKSHOP, "--out", "plan.html"],
        cwd=tmp_path,
        env=os.environ | {"PYTHONPATH": str(site), "XDG_CACHE_HOME": str(tmp_path / "cache")},
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stderr
    assert (site / "flows" / "prefect.yaml").read_text() == (ROOT / "prefect.yaml").read_text()
    for name in ("dsevolve/service/http/page/live.js", "sim/formats/tables/example/routing.csv"):
        assert (site / name).exists()
    assert "Gantt" in (tmp_path / "plan.html").read_text()
    assert list(site.glob("sim/kernel/__pycache__/kernel-*.o")), "the checkout was used instead"
