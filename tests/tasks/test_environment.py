import subprocess
import sys

from tests.forking import environment_with
from tests.shops import ROOT

PROFILES = """active = "work"
[profiles.work]
PREFECT_API_URL = "http://127.0.0.1:1/api/accounts/mine"
PREFECT_API_KEY = "secret"
"""
SHOW = (
    "import flows; from prefect.settings import get_current_settings as settings; "
    "print(settings().api.url, bool(settings().api.key))"
)


def test_the_users_prefect_profile_is_read_only_when_it_is_named(tmp_path):
    """Only the settings are shown. Nothing connects."""
    (tmp_path / "profiles.toml").write_text(PROFILES)

    def shown(**asked):
        environment = environment_with({"PREFECT_HOME": tmp_path, **asked})
        line = [sys.executable, "-c", SHOW]
        return subprocess.check_output(line, env=environment, cwd=ROOT, text=True).split()

    assert shown() == ["None", "False"]
    assert shown(PREFECT_PROFILE="work") == ["http://127.0.0.1:1/api/accounts/mine", "True"]
