"""`models check`."""

import typer

app = typer.Typer(help="Language models.", no_args_is_help=True)
