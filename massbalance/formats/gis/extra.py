"""The libraries of the extra `gis`. They are imported when they are first needed."""

import importlib
import warnings
from typing import Any

from massbalance.model.errors import InvalidInput


class MissingExtra(InvalidInput):
    """The input needs a library that is not installed."""


def library(name: str, purpose: str) -> Any:
    try:
        module = importlib.import_module(name)
    except ImportError:
        raise MissingExtra(
            f"{purpose} needs the extra gis; install it by running pip install '.[gis]' in Flowmend's folder"
        ) from None
    # GDAL's remarks on a file become Python's warnings, which whoever sent the file would never see.
    warnings.filterwarnings("ignore", module="pyogrio")
    warnings.filterwarnings("ignore", message="'crs' was not provided")
    return module
