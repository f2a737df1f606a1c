"""Explaining the error when a user's own module hides one of our top-level packages.

Python looks beside the running script first, so a `sim/` or `selector.py` there is imported in
place of ours. This module imports nothing of ours, since it runs before that can be trusted.
"""

import sys
from importlib.util import find_spec
from pathlib import Path

_ROOT = Path(__file__).resolve().parents[1]


class ShadowedError(ImportError):
    """Another module has the name of one of dsevolve's packages."""


def require_own(*packages: str) -> None:
    """Raise `ShadowedError` if importing one of the packages would give some other module."""
    for name in packages:
        if name in sys.modules:
            file = getattr(sys.modules[name], "__file__", None)
        else:
            file = spec.origin if (spec := find_spec(name)) else None
        if file and Path(file).resolve() != (_ROOT / name / "__init__.py").resolve():
            other = Path(file).parent if Path(file).stem == "__init__" else Path(file)
            raise ShadowedError(
                f'{other} hides the package "{name}" that dsevolve needs. Rename it, for example '
                f"to my_{other.name}, or start Python with -P so that it does not look beside "
                "your script.",
                name=name,
                path=file,
            )


def ignore_working_folder() -> None:
    """Undo `python -m` putting the working folder first on the path, unless we live there."""
    if not sys.flags.safe_path and Path(sys.path[0]).resolve() != _ROOT:
        del sys.path[0]
