import pytest

from tests.flows.operating import sql


@pytest.fixture(scope="session")
def demo_home(command, tmp_path_factory):
    """A home after `dsevolve demo`, which started a server of its own. Others compare with it."""
    home = tmp_path_factory.mktemp("demo")
    done = command(
        "demo", "--profile", "tiny", "--out", home / "demo.html", fresh=True, DSEVOLVE_HOME=home
    )
    (home / "printed").write_text(done.stdout)
    return home


@pytest.fixture
def same_as_demo(demo_home):
    """Asserts that a home's current release and labels are those of a build left alone."""

    def check(home):
        assert (home / "current").read_text() == (demo_home / "current").read_text()
        assert sql(home, "from labels") == sql(demo_home, "from labels") != []

    return check
