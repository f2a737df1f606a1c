import importlib
import shutil

import pytest

from tests.flows.operating import sql


@pytest.fixture(scope="session")
def tiny(small_shops):
    """The arguments of the quickest build, which becomes current."""
    return "build", "--profile", "tiny", "--skeletons", small_shops, "--promote", "always"


@pytest.fixture(scope="session")
def built_home(command, server, tiny, tmp_path_factory):
    """A home after that build, with what it printed as a file. Others compare with it."""
    home = tmp_path_factory.mktemp("built")
    done = command(*tiny, DSEVOLVE_HOME=home, PREFECT_API_URL=server.base_url)
    (home / "printed").write_text(done.stdout)
    return home


@pytest.fixture(scope="session")
def copy_cache(built_home):
    """Gives a home all of that build's work, and leaves the shipped release current there."""
    skipped = shutil.ignore_patterns("current", "promotions", "promoted.*", "owners", "*.lock")
    return lambda home: shutil.copytree(built_home, home, ignore=skipped, dirs_exist_ok=True)


@pytest.fixture
def same_as_built(built_home):
    """Asserts that a home's current release and labels are those of a build left alone."""

    def check(home):
        assert (home / "current").read_text() == (built_home / "current").read_text()
        assert sql(home, "from labels") == sql(built_home, "from labels") != []

    return check


@pytest.fixture
def flows(home):
    """Imports a module of that package."""
    home.mkdir()  # Prefect makes its folder there on import.
    return lambda name: importlib.import_module(f"flows.{name}")
