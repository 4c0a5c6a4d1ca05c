"""A Sphinx extension that dresses the notebooks' plain Markdown for the HTML book.

JupyterLab shows MyST directives as raw text, so the notebooks use none. The conventions that
replace them are in book/contributing.md.
"""

import json
import re
from typing import Any

Cell = dict[str, Any]

_NUMBERED = "Definition|Theorem|Corollary|Lemma|Proposition|Exercise|Erratum|Figure|Table"
_BOX = re.compile(r"^> \*\*(?P<title>[^*\n]+?)\.?\*\*[ ]*(?P<body>.*(?:\n>.*)*)", re.M)
_CAPTION = re.compile(r"\*\*(?P<title>(?:Figure|Table) [\w.]+?)\.\*\*")
_LINK = re.compile(rf"\]\([^)\s#:]*#(?P<label>(?:{_NUMBERED.lower()}|ref)-[\w-]+)\)(?!`)")


def label_of(title: str) -> str | None:
    """Turn "Lemma 1 to Theorem 5 (a name)" into "lemma-1-to-theorem-5"."""
    if not re.match(_NUMBERED, title):
        return None
    return re.sub(r"\W+", "-", title.split(" (")[0].lower())


def labels_in(text: str) -> list[str]:
    """List the labels that a Markdown cell defines."""
    titles = [match["title"] for match in [*_BOX.finditer(text), _CAPTION.match(text)] if match]
    return [label for label in map(label_of, titles) if label]


def _box(match: re.Match[str]) -> str:
    title, label = match["title"], label_of(match["title"])
    body = re.sub(r"^> ?", "", match["body"], flags=re.M)
    kind = re.split(r"\W", title)[0].lower()
    name = f":name: {label}\n" if label else ""
    return f"``````{{admonition}} {title}\n:class: box box-{kind}\n{name}\n{body}\n``````"


def _linked(text: str) -> str:
    """Drop the file from links to labels, which Sphinx knows book-wide."""
    return _LINK.sub(r"](#\g<label>)", text)


def _markdown(text: str) -> Cell:
    return {"cell_type": "markdown", "metadata": {}, "source": text}


def dressed(cells: list[Cell]) -> list[Cell]:
    """Return the cells with boxes, captions, links and folded solutions in MyST."""
    result: list[Cell] = []
    folded = False
    for cell in cells:
        if folded != ("solution" in cell["metadata"].get("tags", [])):
            folded = not folded
            opening = '<details class="solution"><summary>Solution</summary>'
            result.append(_markdown(opening if folded else "</details>"))
        if cell["cell_type"] == "markdown":
            text = _linked("".join(cell["source"]))
            text = _BOX.sub(_box, re.sub(r"^\*\*Solution\.\*\*\s*", "", text))
            if caption := _CAPTION.match(text):
                name = label_of(caption["title"])
                text = f"``````{{container}} book-caption\n:name: {name}\n\n{text}\n``````"
            cell = _markdown(text)
        else:
            # The fold hides a solution here; these flags are for JupyterLab.
            cell["metadata"].pop("jupyter", None)
            if alt := cell["metadata"].get("alt"):
                cell["metadata"]["mystnb"] = {"image": {"alt": alt}}
        result.append(cell)
    if folded:
        result.append(_markdown("</details>"))
    return [cell | {"id": f"cell-{k}"} for k, cell in enumerate(result)]


def _on_source_read(app: Any, docname: str, source: list[str]) -> None:
    if str(app.env.doc2path(docname)).endswith(".ipynb"):
        notebook = json.loads(source[0])
        notebook["cells"] = dressed(notebook["cells"])
        source[0] = json.dumps(notebook)
    else:
        source[0] = _linked(source[0])


def setup(app: Any) -> dict[str, bool]:
    """Register the extension."""
    app.connect("source-read", _on_source_read)
    return {"parallel_read_safe": True}
