import os
import shutil
import subprocess
import sys
import zipfile

from platformdirs import user_cache_path

from sim.kernel.program import KERNEL
from tests.shops import ROOT, WORKSHOP


def test_the_wheel_alone_schedules_a_shop_and_draws_it(tmp_path):
    build = [sys.executable, "-m", "build", "--wheel", "--no-isolation", "--outdir", tmp_path, ROOT]
    subprocess.run(build, check=True, capture_output=True)
    (wheel,) = tmp_path.glob("*.whl")
    site = tmp_path / "site"
    zipfile.ZipFile(wheel).extractall(site)
    # Compiled code is named by a digest of its sources, so the wheel's run can use the checkout's.
    KERNEL.load()
    cache = tmp_path / "cache" / "dsevolve"
    cache.mkdir(parents=True)
    for folder in (ROOT / "sim" / "kernel" / "__pycache__", user_cache_path("dsevolve")):
        for compiled in folder.glob("kernel-*.o"):
            shutil.copy(compiled, cache)
    done = subprocess.run(
        [sys.executable, "-v", "-m", "dsevolve", "run", WORKSHOP, "--out", "plan.html"],
        cwd=tmp_path,
        env=os.environ | {"PYTHONPATH": str(site), "XDG_CACHE_HOME": str(tmp_path / "cache")},
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stderr
    assert (site / "flows" / "prefect.yaml").read_text() == (ROOT / "prefect.yaml").read_text()
    for name in ("dsevolve/service/http/page/live.js", "plant_tables/mapping/presets/odoo.yaml"):
        assert (site / name).exists()
    assert "Gantt" in (tmp_path / "plan.html").read_text()
    assert str(site / "sim" / "kernel") in done.stderr, "the checkout was used instead"
    assert str(ROOT / "sim") not in done.stderr
