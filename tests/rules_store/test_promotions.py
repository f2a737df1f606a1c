import errno
import io
import json
import os
import time
import zipfile
from pathlib import Path

import pytest

from dsevolve import InputError, StoreError
from rules_store import promotions, refreshes, releases, tables
from rules_store.home import Home
from rules_store.pruning import prune
from rules_store.releases import SHIPPED, Release
from rules_store.transfer import export_release, import_release
from rules_store.views import query
from selector.evaluation.evidence import Evidence
from sim.model.objective import MAKESPAN
from tests.members import member
from tests.releases import small_release
from tests.shops import WORKSHOP


@pytest.fixture
def store(home):
    return Home(home)


def variation(store, note, **files):
    """The shipped release under another id, with a label file of its own."""
    shipped = Release.open(SHIPPED)
    contents = {name: shipped.read(name) for name in shipped.manifest.files} | files
    labels = {"shard": store.put("labels", f"{note}".encode())}
    return releases.publish(
        store, contents, shipped.manifest.record().model_copy(update={"labels": labels})
    )


@pytest.mark.parametrize(("gain", "promoted"), [(-2, False), (0.5, False), (2, True)])
def test_a_candidate_goes_live_only_if_better_beyond_noise(store, gain, promoted):
    candidate = variation(store, "candidate")
    evidence = Evidence(scenarios=9, gain=gain, low=gain - 1, high=gain + 1)
    assert promotions.judge(store, candidate, "shipped", evidence) == ("shipped", promoted)
    assert (releases.current_name(store) == candidate.name) == promoted
    action = "refresh" if promoted else "rejected"
    assert query(store, "select action, gain from promotions").rows == [(action, gain)]


def test_a_candidate_does_not_replace_a_release_that_it_was_not_compared_with(store):
    promotions.promote(store, variation(store, "meanwhile"))
    evidence = Evidence(scenarios=9, gain=2, low=1, high=3)
    assert not promotions.judge(store, variation(store, "candidate"), "shipped", evidence).promoted


def test_always_promotes_a_worse_candidate_and_names_the_release_that_it_replaced(store):
    meanwhile, worse = variation(store, "meanwhile"), variation(store, "worse")
    promotions.promote(store, meanwhile)
    evidence = Evidence(scenarios=9, gain=-2, low=-3, high=-1)
    ruling = promotions.judge(store, worse, "shipped", evidence, "build", always=True)
    assert ruling == (meanwhile.name, True) and releases.current_name(store) == worse.name


def test_rollbacks_undo_promotions_in_turn(store):
    first, second = variation(store, 1), variation(store, 2)
    for release in (first, second, second):
        promotions.promote(store, release)
    assert [promotions.roll_back(store).name for _ in range(2)] == [first.name, "shipped"]
    with pytest.raises(InputError, match="no promotion to undo"):
        promotions.roll_back(store)


def test_a_change_that_was_stopped_after_its_record_does_not_count(store, monkeypatch):
    first, second, third = (variation(store, number) for number in range(3))
    promotions.promote(store, first)
    write = Home.write

    def stop_at_the_switch(home, path, content):
        if path == "current":
            raise KeyboardInterrupt
        write(home, path, content)

    def stopped(change, *arguments):
        with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
            patch.setattr(Home, "write", stop_at_the_switch)
            change(store, *arguments)

    stopped(promotions.judge, second, first.name, Evidence(scenarios=9, gain=2, low=1, high=3))
    assert refreshes.last_verdict(store, MAKESPAN) is None
    promotions.promote(store, third)
    stopped(promotions.roll_back)
    assert [promotions.roll_back(store).name for _ in range(2)] == [first.name, "shipped"]


def test_a_damaged_release_is_not_promoted(store):
    release = variation(store, 1)
    (release.folder / releases.SELECTOR_FILE).write_bytes(b"")
    with pytest.raises(StoreError, match="damaged"):
        promotions.promote(store, release)
    assert releases.current_name(store) == "shipped"


def test_pruning_spares_what_a_kept_release_needs_and_what_is_in_use(store):
    made = [variation(store, number) for number in range(9)]
    promotions.promote(store, made[0])
    promotions.promote(store, made[1])
    in_use, unused = store.put("results", b"in use"), store.put("results", b"unused")
    call = store.put("llm_calls", b"paid for")
    for age, release in enumerate(reversed(made)):
        os.utime(release.folder, (0, time.time() - (40 + age) * 86_400))
    for path in store.root.glob("*/*.parquet"):
        os.utime(path, (0, 0))
    assert store.holds(in_use)
    assert len(prune(store, dry_run=True)) == len(prune(store)) == 5
    kept = made[:2] + made[4:]
    assert releases.release_folders(store) == sorted(release.folder for release in kept)
    assert [store.holds(r.manifest.labels["shard"]) for r in made] == [r in kept for r in made]
    assert [store.holds(file) for file in (in_use, unused, call)] == [True, False, True]


def test_pruning_passes_over_what_is_open_or_has_vanished(store, monkeypatch, caplog):
    held, *_ = (variation(store, number) for number in range(6))
    opened, gone, early, unused = (
        store.root / store.put("results", bytes(number)).path for number in range(4)
    )
    for path in (held.folder, opened, gone, early, unused):
        os.utime(path, (0, 0))
    unlink, rename, stat = os.unlink, os.rename, os.stat

    def unless_open(act):
        def patched(path, *arguments, **options):
            if Path(path) in (opened, held.folder):  # As on Windows.
                raise PermissionError(errno.EACCES, "It is being used by another process")
            if Path(path) == gone:
                unlink(path)
            return act(path, *arguments, **options)

        return patched

    def vanishing(path, **options):
        if path == early:
            unlink(path)
        return stat(path, **options)

    with monkeypatch.context() as patch:
        patch.setattr(os, "unlink", unless_open(unlink))
        patch.setattr(os, "rename", unless_open(rename))
        patch.setattr(os, "stat", vanishing)
        assert prune(store) == [unused]
    held.verify()
    warned = {Path(message.split(" was not deleted")[0]) for message in caplog.messages}
    assert warned == {held.folder, opened}
    assert prune(store) == [held.folder, opened]


def test_the_commands_carry_a_release_to_another_home_and_see_that_it_is_worse(
    command, store, tmp_path
):
    worse = small_release(store.root, "min_pt")
    other = {"DSEVOLVE_HOME": tmp_path / "other"}
    command("releases", "export", worse.name[:6], tmp_path / "release.zip")
    assert worse.name in command("releases", "import", tmp_path / "release.zip", **other).stdout
    assert (
        "shipped: worse"
        in command("releases", "compare", worse.name, "--trials", 12, **other).stdout
    )
    command("releases", "promote", worse.name, **other)
    schedule = json.loads(command("run", WORKSHOP, "--top-k", 1, "--json", **other).stdout)
    assert list(schedule["rules"].values()) == ["min_pt"]
    command("releases", "rollback", **other)
    listed = json.loads(command("releases", "--json", **other).stdout)
    assert [(row["id"], row["current"]) for row in listed] == [
        ("shipped", True),
        (worse.name, False),
    ]


def rezipped(content, change):
    source, buffer = zipfile.ZipFile(io.BytesIO(content)), io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as target:
        for name, data in change({name: source.read(name) for name in source.namelist()}).items():
            target.writestr(name, data)
    return buffer.getvalue()


@pytest.mark.parametrize(
    ("spoil", "complaint"),
    [
        (lambda content: content[:-100], "not a zip"),
        (lambda content: rezipped(content, lambda f: f | {"rules.parquet": b"x"}), "checksum"),
        (lambda content: rezipped(content, lambda f: {"notes.txt": b""}), "release.json"),
        (lambda content: rezipped(content, lambda f: f | {"big": bytes(2**28)}), "limit of 256"),
    ],
)
def test_a_spoilt_export_is_refused_and_leaves_nothing(store, tmp_path, spoil, complaint):
    (tmp_path / "bad.zip").write_bytes(spoil(export_release(Release.open(SHIPPED))))
    with pytest.raises(InputError, match=f"bad.zip.*{complaint}"):
        import_release(store, tmp_path / "bad.zip")
    assert releases.release_folders(store) == []


@pytest.mark.parametrize(
    ("text", "complaint"), [("open('x')", "not allowed"), ("pt", "does not fit")]
)
def test_an_export_that_would_not_work_is_refused(store, tmp_path, text, complaint):
    rules = {"rules.parquet": tables.encode_members([member("a", text=text)])}
    (tmp_path / "bad.zip").write_bytes(
        export_release(variation(Home(tmp_path / "from"), 1, **rules))
    )
    with pytest.raises(InputError, match=complaint):
        import_release(store, tmp_path / "bad.zip")


def test_an_export_cannot_write_outside_its_release(store, tmp_path):
    def nested(files):
        return {f"../../folder/{name}": data for name, data in (files | {"extra": b""}).items()}

    (tmp_path / "odd.zip").write_bytes(rezipped(export_release(Release.open(SHIPPED)), nested))
    release = import_release(store, tmp_path / "odd.zip")
    assert release.name == Release.open(SHIPPED).manifest.id
    assert {path.parent for path in store.root.rglob("*.*")} == {release.folder}
