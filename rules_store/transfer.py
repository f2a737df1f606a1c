"""A release as one zip file, to carry to another machine."""

import io
import json
import tempfile
import zipfile
import zlib
from contextlib import suppress
from pathlib import Path

import numpy as np
import pyarrow as pa

from rules_store import plants, releases
from rules_store.home import Home
from rules_store.releases import Release
from selector.fingerprint import feature_names
from sim.errors import DsevolveError, InputError, StoreError, shown
from sim.rules.language import parse

MAX_UNPACKED_BYTES = 256 * 2**20
PLANT_FILE = "plant.json"


def export_release(release: Release) -> bytes:
    """The release's files, and what its plant is recognised by. Its labels stay behind."""
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.write(release.folder / releases.MANIFEST, releases.MANIFEST)
        for name in release.manifest.files:
            archive.writestr(name, release.read(name))
        if release.plant:
            home = Home(release.folder.parents[1])
            if (plant := plants.with_key(home, release.plant)) is None:
                raise StoreError(
                    f"the plant of release {release.name} is not in {home.root / plants.FOLDER}, "
                    "so no other home could tell what it is for. Build it again."
                )
            archive.writestr(PLANT_FILE, plant.model_dump_json())
    return buffer.getvalue()


def import_release(home: Home, path: Path) -> Release:
    """Add an exported release to the home, once it is seen to work. It does not become current."""
    try:
        with zipfile.ZipFile(path) as archive, tempfile.TemporaryDirectory() as folder:
            _refuse_oversized(archive)
            # Only our own names are taken, wherever a second zipping has put them.
            for entry in archive.infolist():
                if (name := entry.filename.rpartition("/")[2]) in (
                    releases.MANIFEST,
                    PLANT_FILE,
                    *releases.FILES,
                ):
                    Path(folder, name).write_bytes(archive.read(entry))
            try:
                release = Release.open(Path(folder))
                files = {name: release.read(name) for name in release.manifest.files}
                manifest = json.loads(Path(folder, releases.MANIFEST).read_bytes())
                _try_out(release)
                plant = _plant_beside(release)
            except DsevolveError as error:
                raise ValueError(
                    str(error).replace(f"{folder}/", "").replace(releases.FIX, "")
                ) from None
    except OSError as error:
        raise InputError(
            f"{path}: {error.strerror}. Give a file made by `dsevolve releases export`."
        ) from None
    except (
        zipfile.BadZipFile,
        zlib.error,
        pa.ArrowException,
        ValueError,
        LookupError,
        TypeError,
        EOFError,
        RuntimeError,
    ) as error:
        raise InputError(
            f"{path}: not a whole release ({str(error).strip()}). Export it again."
        ) from None
    if plant and not plants.with_key(home, plant.key):
        plants.keep(home, plant.model_copy(update={"imported": True}))
    return releases.store(home, files, manifest)


def _plant_beside(release: Release) -> plants.Plant | None:
    if release.plant is None:
        return None
    with suppress(OSError, ValueError):
        plant = plants.Plant.model_validate_json((release.folder / PLANT_FILE).read_bytes())
        if plant.key == release.plant:
            return plant
    raise ValueError(f"it is for one plant, and its {PLANT_FILE} is missing or damaged")


def _refuse_oversized(archive: zipfile.ZipFile) -> None:
    if sum(entry.file_size for entry in archive.infolist()) > MAX_UNPACKED_BYTES:
        raise ValueError(f"it unpacks to more than the limit of {MAX_UNPACKED_BYTES // 2**20} MiB")


def _try_out(release: Release) -> None:
    _refuse_oversized(zipfile.ZipFile(io.BytesIO(release.read(releases.SELECTOR_FILE))))
    texts = release.library.texts
    for text in texts.values():
        parse(text)
    scores = release.weights.scores(np.zeros(len(feature_names(release.objective))), "breakdown")
    if scores.shape != (len(texts),) or not np.isfinite(scores).all():
        raise ValueError("its selector does not fit its library")
    if release.manifest.best_rule not in texts:
        raise ValueError(f"its best rule {shown(release.manifest.best_rule)} is not in its library")
