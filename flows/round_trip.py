"""Taking a plant's newest export to the live service, and writing the planned dates back."""

import logging
import os
import re
import time
from pathlib import Path
from typing import Annotated, Any
from urllib.parse import quote

import httpx
from prefect import flow
from pydantic import Field

from flows.parameters import PathText, Text
from flows.supervision import supervised
from plant_tables.sheets.beside import names_a_table, tables_in
from sim.errors import DsevolveError, InputError, printable, shown
from sim.files import save
from sim.formats.text import read_bytes

log = logging.getLogger(__name__)


@flow(name="round_trip", flow_run_name="round trip of {shop}")
@supervised
def round_trip(
    shop: Text = "",
    folder: PathText = "",
    out: PathText = "",
    url: Text = "http://127.0.0.1:8000",
    settle_seconds: Annotated[int, Field(ge=0, le=600)] = 10,
) -> str:
    """Apply the newest export in a folder to a live shop, and write its planned dates.

    Args:
        shop: The id of a shop that is open in the live service.
        folder: Where the exports are saved.
        out: The .csv or .xlsx file for the dates. Empty for planned/dates.csv in that folder.
        url: The live service. Its token is DSEVOLVE_TOKEN in the worker's environment.
        settle_seconds: A file must stay as it is for so long, or it is left for the next run.

    Returns:
        What became of the export.
    """
    logging.getLogger("httpx").setLevel(logging.WARNING)
    if not (shop and folder):
        raise InputError(
            "give the shop and the folder of its exports, in the deployment's parameters."
        )
    path = Path(out) if out else Path(folder, "planned", "dates.csv")
    if (kind := path.suffix.lower()) not in (".csv", ".xlsx"):
        raise InputError(f"out is {shown(path.name)}. Name a .csv or an .xlsx file.")
    files = newest_export(Path(folder), but=path)
    stamps = [_stamp(file) for file in files]
    written = max(seconds for seconds, _ in stamps)
    time.sleep(min(settle_seconds, max(0.0, written + settle_seconds - time.time())))
    parts = [("files", (file.name, read_bytes(file))) for file in files]
    if stamps != [_stamp(file) for file in newest_export(Path(folder), but=path)]:
        log.info("The export is still being written, so it is left for the next run.")
        return "unfinished"
    token, route = os.environ.get("DSEVOLVE_TOKEN"), f"/shops/{quote(shop, safe='')}"
    headers = {"authorization": f"Bearer {token}"} if token else {}
    with httpx.Client(base_url=url, headers=headers, timeout=600, trust_env=False) as http:
        outcome = _ask(
            http, "POST", f"{route}/export", params={"written": written}, files=parts
        ).json()
        names = ", ".join(printable(file.name) for file in files)
        if outcome["status"] == "waiting":
            reason = printable(outcome["reason"]["detail"])
            log.warning("%s waits for the planner on the desk. %s", names, reason)
            return "waiting"
        save(path, _ask(http, "GET", f"{route}/dates{kind}").content)
    status = str(outcome["status"]) if outcome["is_new"] else "unchanged"
    log.info("%s: %s. The dates are in %s", names, status, path)
    return status


def newest_export(folder: Path, but: Path) -> list[Path]:
    """The newest file of the routings or of a whole plant, and the newest of each other table.

    Files whose names differ only in their digits, such as dates, are versions of one table.
    """
    files = sorted((each for each in tables_in(folder) if each != but), key=_stamp)
    if not files:
        raise InputError(f"{folder}: it has no workbook and no CSV file. Check the folder.")
    newest = {
        re.sub(r"[\W\d_]", "", file.stem.casefold()) if names_a_table(file.stem) else "": file
        for file in files
    }
    return sorted(newest.values())


def _stamp(file: Path) -> tuple[float, int]:
    found = file.stat()
    return found.st_mtime, found.st_size


def _ask(http: httpx.Client, method: str, route: str, **details: Any) -> httpx.Response:
    try:
        response = http.request(method, route, **details)
        if response.is_error:
            raise DsevolveError(f"the service refused: {printable(response.json().get('detail'))}")
    except (httpx.HTTPError, httpx.InvalidURL, ValueError) as error:
        raise DsevolveError(
            f"no dsevolve service answers at {http.base_url} ({error}). Start one, or correct url."
        ) from None
    return response
