"""The cell magic `%%scheme`."""

from __future__ import annotations

import keyword
import sys
from typing import Any

from ._command import Error
from ._results import Audit
from ._scheme import SchemeFile


class CellError(Error):
    """A mistake in the cell's own text, for which IPython shows the message without a traceback."""

    def _render_traceback_(self) -> list[str]:
        return [f"error: {self}"]


def load_ipython_extension(shell: Any) -> None:
    """What `%load_ext stencilproof` calls."""

    def scheme(line: str, cell: str) -> Audit:
        """Audits the scheme in this cell. `%%scheme NAME` also keeps it as the SchemeFile NAME."""
        name = line.partition("#")[0].strip()
        if name and (not name.isidentifier() or keyword.iskeyword(name)):
            raise CellError(
                f"`{name}` is no name for a variable; write `%%scheme` or `%%scheme NAME`, "
                "and put settings into the cell, as in `set alpha = 1/3`"
            )
        try:
            # The first line of the cell is the magic's, and messages count it.
            file = SchemeFile.parse("\n" + cell)
            if name:
                shell.user_ns[name] = file
            return file.audit()
        except Error as error:
            raise CellError(str(error)) from None

    shell.register_magic_function(scheme, "cell")


def register_in_running_shell() -> None:
    """In a notebook, importing the module is enough."""
    ipython = sys.modules.get("IPython")
    shell = ipython and ipython.get_ipython()
    if shell is not None:
        load_ipython_extension(shell)
