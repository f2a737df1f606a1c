"""`status`."""


def status() -> None:
    """Show the releases, the refresh and the open shops."""
    raise NotImplementedError
