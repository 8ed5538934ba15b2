"""What a notebook shows, the cell magic, and the examples of the manual."""

from __future__ import annotations

import doctest
import json
import re
from html.parser import HTMLParser
from pathlib import Path
from typing import Any
from urllib.parse import unquote
from xml.etree import ElementTree

import pytest
from IPython.core.interactiveshell import InteractiveShell

import stencilproof
from stencilproof import Error, SchemeFile

ROOT = Path(__file__).parents[2]
UPWIND = "F[i+1/2] = u*S[i]\n"


class Page(HTMLParser):
    """The elements, the runs of text and the pictures of some HTML."""

    def __init__(self, html: str) -> None:
        super().__init__()
        self.tags: set[str] = set()
        self.texts: list[str] = []
        self.pictures: list[ElementTree.Element] = []
        self.feed(html)

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        self.tags.add(tag)
        if tag == "img":
            address = str(dict(attrs)["src"])
            self.pictures.append(ElementTree.fromstring(unquote(address.partition(",")[2])))

    def handle_data(self, data: str) -> None:
        self.texts.append(data)


@pytest.fixture
def shell(tmp_path: Path, monkeypatch: pytest.MonkeyPatch) -> Any:
    monkeypatch.setenv("IPYTHONDIR", str(tmp_path))
    shell: Any = InteractiveShell.instance()
    shell.reset()
    shell.run_line_magic("reload_ext", "stencilproof")
    return shell


def test_an_audit_shows_formulas_and_plots() -> None:
    page = Page(SchemeFile.parse(UPWIND).audit()._repr_html_())
    assert any(r"\(\frac{\lambda (1 - \lambda)}{2} h^{2} s_{xx}\)" in text for text in page.texts)
    assert len(page.pictures) == 3
    assert all(picture.tag.endswith("svg") for picture in page.pictures)


def test_the_users_text_stays_text() -> None:
    title = r"<b>bold</b> &amp; $x$ \(y\) \begin{z}"
    scheme = SchemeFile.parse(f'title "{title}"\n{UPWIND}claim "{title}" conservative')
    results = [scheme.audit(), scheme.check(), scheme.run(), scheme.weights()]
    results += [scheme.sweep("lambda = 0.5"), scheme.check_solver(lambda _, old: old)]
    for html in [scheme._repr_html_(), *(result._repr_html_() for result in results)]:
        page = Page(html)
        assert "b" not in page.tags
        assert title in "".join(page.texts)
        # MathJax looks for a formula within one run of text.
        assert not any(re.search(r"\$x\$|\\\(y|\\begin\{z", text) for text in page.texts)


def test_a_scheme_cell_is_audited_and_kept(shell: Any) -> None:
    assert shell.run_cell("%%scheme mine\n" + UPWIND).result.converges_at_order == 1
    assert shell.user_ns["mine"].set("lambda = 2").audit().stable is False


def test_a_mistake_in_a_cell_names_the_cells_line(shell: Any) -> None:
    with pytest.raises(Error, match="<text>:3"):
        shell.run_cell_magic("scheme", "", UPWIND + "F[1/2] = u*T[0]")
    with pytest.raises(Error, match="no name for a variable"):
        shell.run_cell_magic("scheme", "alpha = 1/3", UPWIND)


def test_the_example_notebook_runs(shell: Any) -> None:
    cells = json.loads((ROOT / "examples/cut_cell.ipynb").read_text(encoding="utf-8"))["cells"]
    pictures = 0
    for cell in (cell for cell in cells if cell["cell_type"] == "code"):
        outcome = shell.run_cell("".join(cell["source"]))
        outcome.raise_error()
        if hasattr(outcome.result, "_repr_html_"):
            pictures += len(Page(outcome.result._repr_html_() or "").pictures)
    assert shell.user_ns["mended"].audit().converges_at_order == 2
    assert pictures >= 4


def test_the_manual_shows_real_output() -> None:
    page = (ROOT / "docs/python.md").read_text(encoding="utf-8")
    sessions = "\n".join(re.findall(r"(?s)```pycon\n(.*?)```", page))
    for name, text in [("python.md", sessions), ("stencilproof", str(stencilproof.__doc__))]:
        examples = doctest.DocTestParser().get_doctest(text, {}, name, name, 0)
        outcome = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS).run(examples)
        assert (outcome.failed, outcome.attempted > 0) == (0, True)
