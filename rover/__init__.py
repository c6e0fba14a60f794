"""Swiss coordinates and heights from GNSS.

The names in `__all__` are the public Python interface and keep working in every release. Submodules are internal.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from rover.geodesy.errors import RoverError

if TYPE_CHECKING:
    from rover.geodesy.result import Result
    from rover.geodesy.transformer import Transformer
    from rover.survey.fit import load_fit

__all__ = ["Result", "RoverError", "Transformer", "load_fit"]

# numpy loads on first use, which keeps `rover --help` quick.
_LATE = {"Result": "rover.geodesy.result", "Transformer": "rover.geodesy.transformer", "load_fit": "rover.survey.fit"}


def __getattr__(name: str) -> object:
    if name not in _LATE:
        raise AttributeError(f"module 'rover' has no attribute {name!r}")
    return getattr(import_module(_LATE[name]), name)
