"""Curves against a parameter, and graphs."""

from collections.abc import Mapping, Sequence
from typing import Any

import networkx as nx
from matplotlib.axes import Axes
from numpy.typing import ArrayLike

from stretchlib.plots._style import CYCLE, TITLE_SIZE, color, panels


def sweep(
    x: ArrayLike,
    curves: Mapping[str, ArrayLike],
    ax: Axes | None = None,
    *,
    roles: Sequence[str] = (),
    marker: str | None = None,
    **settings: Any,
) -> Axes:
    """Plot labelled curves against one parameter, on a logarithmic scale by default.

    Parameters
    ----------
    x : array_like, shape (k,)
        The parameter.
    curves : mapping
        From labels to values of shape (k,).
    ax : matplotlib.axes.Axes, optional
        Where to draw; a new figure by default.
    roles : sequence of str, optional
        A role of `color` for each of the first curves. Bounds and guides are dashed.
    marker : str, optional
        A Matplotlib marker for the points.
    **settings
        Properties of the axes, such as ``xlabel``, ``ylabel``, ``title`` and ``yscale``.

    Returns
    -------
    matplotlib.axes.Axes

    Examples
    --------
    >>> from stretchlib import plots
    >>> plots.sweep([1, 2], {"n squared": [1, 4]}, xlabel="n", ylabel="work").get_yscale()
    'log'
    """
    ax = panels() if ax is None else ax
    taken = {color(role) for role in roles}
    for k, (label, values) in enumerate(curves.items()):
        style: dict[str, Any] = {"label": label, "lw": 1.3, "marker": marker, "markersize": 4}
        if k < len(roles):
            style["color"] = color(roles[k])
            if roles[k] in ("bound", "guide"):
                style |= {"linestyle": "--", "marker": None}
        else:
            style["color"] = next((c for c in CYCLE if c not in taken), CYCLE[k % len(CYCLE)])
            taken.add(style["color"])
        ax.plot(x, values, **style)
    ax.set(**{"yscale": "log", **settings})
    ax.title.set_fontsize(TITLE_SIZE)
    ax.grid(color="#E6E6E6")
    if len(ax.get_legend_handles_labels()[1]) > 1:
        ax.legend(fontsize=9, framealpha=0.85, edgecolor="none")
    return ax


def graph(
    G: nx.Graph,
    ax: Axes | None = None,
    *,
    positions: Mapping[Any, Any] | None = None,
    roles: Mapping[Any, str] | None = None,
    labels: Mapping[Any, str] | None = None,
    title: str = "",
) -> Axes:
    """Draw a graph with networkx.

    Parameters
    ----------
    G : networkx.Graph
        The graph.
    ax : matplotlib.axes.Axes, optional
        Where to draw; a new figure by default.
    positions : mapping, optional
        From vertices to points; the Kamada-Kawai layout by default.
    roles : mapping, optional
        From vertices to roles of `color`; "band" by default. An edge takes the colour of an
        end that is glue, else of one that is not band.
    labels : mapping, optional
        Text to write in the vertices.
    title : str, optional
        The panel's title.

    Returns
    -------
    matplotlib.axes.Axes

    Examples
    --------
    >>> import networkx as nx
    >>> from stretchlib import plots
    >>> plots.graph(nx.path_graph(3), title="path").get_title()
    'path'
    """
    ax = panels() if ax is None else ax
    positions = nx.kamada_kawai_layout(G) if positions is None else positions
    role = {vertex: "band" for vertex in G} | dict(roles or {})
    edge_roles = [
        max(role[v], role[w], key=lambda name: (name == "glue", name != "band")) for v, w in G.edges
    ]
    nx.draw_networkx_edges(G, positions, ax=ax, edge_color=list(map(color, edge_roles)), width=1.3)
    colors = [color(role[vertex]) for vertex in G]
    nx.draw_networkx_nodes(G, positions, ax=ax, node_color=colors, node_size=300 if labels else 70)
    for vertex, text in (labels or {}).items():
        ink = "white" if role[vertex] in ("band", "original", "bound") else "black"
        nx.draw_networkx_labels(G, positions, {vertex: text}, ax=ax, font_size=9, font_color=ink)
    ax.set_title(title, fontsize=TITLE_SIZE)
    ax.margins(0.08)
    ax.set_axis_off()
    return ax
