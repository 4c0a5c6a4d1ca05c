"""What nbval cannot see: that the notebooks were run, read cleanly, and cover the report."""

import json
import re

import plain_markup
import pytest
from oracles import ROOT

NOTEBOOKS = {
    path.name: json.loads(path.read_text())["cells"]
    for path in sorted(ROOT.glob("notebooks/*.ipynb"))
}
each_notebook = pytest.mark.parametrize("name", NOTEBOOKS)


def source(cell):
    return "".join(cell["source"])


def prose(name):
    return [source(cell) for cell in NOTEBOOKS[name] if cell["cell_type"] == "markdown"]


def labels(name):
    return [label for text in prose(name) for label in plain_markup.labels_in(text)]


def checked_links(text):
    links = re.findall(r"\]\([\w./]*?([\w-]+\.ipynb)#([\w-]+)\)", text)
    assert [link for link in links if link[1] not in labels(link[0])] == []
    return {label for _, label in links}


@each_notebook
def test_every_cell_was_run_and_stores_only_text(name):
    code = [cell for cell in NOTEBOOKS[name] if cell["cell_type"] == "code"]
    assert [cell["execution_count"] for cell in code] == list(range(1, len(code) + 1))
    kinds = {kind for cell in code for output in cell["outputs"] for kind in output.get("data", ())}
    assert kinds == {"text/plain"}
    assert f"notebooks/{name.removesuffix('.ipynb')}\n" in (ROOT / "_toc.yml").read_text()


@each_notebook
def test_prose_is_plain_markdown_and_its_links_land(name):
    text = "\n".join(prose(name))
    assert not re.findall(r"```\{|^:::|\{[a-z:]+\}`|\\newcommand|^#+ .*\$", text, flags=re.M)
    checked_links(text)


@each_notebook
def test_figures_have_alternative_text_and_captions(name):
    cells = NOTEBOOKS[name]
    for cell, following in zip(cells, cells[1:] + cells[:1], strict=True):
        shown = "".join(
            "".join(o.get("data", {}).get("text/plain", "")) for o in cell.get("outputs", [])
        )
        assert "<Figure" not in shown or cell["metadata"].get("alt"), source(cell)
        if re.search("<Figure|<slider", shown) and "solution" not in cell["metadata"].get(
            "tags", []
        ):
            assert source(following).startswith("**Figure"), source(cell)


@pytest.mark.parametrize("name", [name for name in NOTEBOOKS if "errata" not in name])
def test_five_exercises_each_with_a_checked_solution(name):
    solutions = []
    for cell in NOTEBOOKS[name]:
        if "> **Exercise" in source(cell):
            solutions.append("")
        elif cell["cell_type"] == "code" and "solution" in cell["metadata"].get("tags", []):
            solutions[-1] += source(cell)
    assert len(solutions) >= 5 and all("assert" in code for code in solutions)


def test_the_map_covers_the_report():
    counts = {"definition": 3, "theorem": 9, "figure": 14, "table": 2}
    wanted = {f"{kind}-{k + 1}" for kind, count in counts.items() for k in range(count)}
    wanted |= {f"corollary-to-theorem-{k}" for k in (1, 2)}
    wanted |= {
        f"lemma-{k + 1}-to-theorem-{t}" for t, count in [(5, 4), (6, 2)] for k in range(count)
    }
    assert wanted <= checked_links((ROOT / "book/report-map.md").read_text())


def test_markup_becomes_boxes_links_and_folds():
    def cell(text, *tags):
        return {"cell_type": "markdown", "metadata": {"tags": tags}, "source": text}

    given = [
        cell("> **Theorem 5 (glue).** See\n> [this](a.ipynb#figure-6)."),
        cell("**Solution.** Yes.", "solution"),
    ]
    box, *fold = (source(cell) for cell in plain_markup.dressed(given))
    assert ":name: theorem-5\n\nSee\n[this](#figure-6)." in box
    assert fold[0].startswith("<details") and fold[1:] == ["Yes.", "</details>"]
