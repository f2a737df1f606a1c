"""`backup` and `restore`."""

from pathlib import Path
from typing import Annotated

import typer

from rules_store.home import Home, home_folder


def backup(file: Annotated[Path, typer.Argument(help="The zip file to write.")]) -> None:
    """Save the whole home in one file. The service and a refresh may be running."""
    from rules_store.backups import back_up

    back_up(home := Home.from_environment(), file := file.expanduser())
    print(f"Saved {home.root} as {file} ({file.stat().st_size / 1e6:,.1f} MB)")


def restore(file: Annotated[Path, typer.Argument(help="A file that `backup` wrote.")]) -> None:
    """Put a backup in the home. What the home holds is kept aside. Stop the service first."""
    from rules_store import restoring

    created, replaced = restoring.restore(home := Home(home_folder()), file.expanduser())
    print(f"Restored {home.root} as it was on {created.astimezone():%Y-%m-%d at %H:%M %Z}")
    if replaced:
        print(f"What it held until now is in {replaced}. Delete that when you no longer need it.")
