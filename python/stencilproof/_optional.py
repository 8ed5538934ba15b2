"""SymPy and NumPy, which are imported only when a result is asked for in their form."""

from __future__ import annotations

import importlib
from typing import Any


def require(package: str, purpose: str) -> Any:
    try:
        return importlib.import_module(package)
    except ImportError as cause:
        message = f"{purpose} needs the package {package}; install it with `pip install {package}`"
        raise ImportError(message, name=package) from cause
