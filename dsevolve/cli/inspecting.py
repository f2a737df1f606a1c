"""`inspect`."""


def inspect() -> None:
    """Show how a shop file is read."""
    raise NotImplementedError
