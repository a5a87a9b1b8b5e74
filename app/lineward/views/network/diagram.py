"""A line as a one-line diagram, coloured by the customer-minutes that its faults cause."""

from collections.abc import Mapping, Sequence

import numpy as np

from lineward.analysis.network.faults import Faults
from lineward.analysis.network.forest import DEVICES
from lineward.analysis.network.layout import DiagramLayout, lay_out
from lineward.analysis.network.tree import Network
from lineward.domain.register.network import DEVICE_NAMES, TIE
from lineward.support.diagram import (
    BEST,
    DASHED,
    LEVELS,
    LOAD,
    PROPOSED_TIE,
    REMOVED,
    SOURCE,
    Diagram,
    Symbol,
)
from lineward.views.colours import round_steps, step_names

_SHAPE_NAMES = {
    SOURCE: "Source",
    **DEVICE_NAMES,
    TIE: "Tie (open)",
    PROPOSED_TIE: "Proposed tie",
    LOAD: "Customers",
    REMOVED: "Removed",
    BEST: "Best site for a recloser",
}
_NAMED_FIRST = (BEST, "breaker", "recloser", "remote_switch", "switch", TIE, PROPOSED_TIE, "fuse")
_MOST_NAMED_LOADS = 8


def line_diagram(
    faults: Faults, line_id: int, title: str, line_names: Mapping[int, str] | None = None
) -> Diagram:
    """Draw a line that has sections. With `line_names`, a tie says which line it leads to."""
    layout, minutes = lay_out(faults.network, line_id), faults.losses().customer_minutes
    marks = symbols(layout, faults.network, line_names or {})
    return diagram(layout, title, marks, minutes, scale(layout, minutes))


def scale(layout: DiagramLayout, minutes: np.ndarray) -> np.ndarray:
    """Return the round figures that part the levels of colour, or none if nothing is known."""
    return round_steps(layout.by_run(minutes), LEVELS - 1)


def diagram(
    layout: DiagramLayout,
    title: str,
    marks: Sequence[Symbol],
    minutes: np.ndarray,
    steps: np.ndarray,
) -> Diagram:
    """Colour a layout by each section's `minutes` a year, on the `steps` of a `scale`."""
    levels = np.searchsorted(steps, layout.by_run(minutes), "right")
    levels[layout.run[[one.piece for one in marks if one.shape == PROPOSED_TIE]]] = DASHED
    shapes = {one.shape for one in marks}
    return Diagram(
        title,
        "",
        "Customer-minutes a year",
        (),
        name="diagram",
        runs=np.array(layout.strokes, float),
        levels=levels[layout.stroke_run],
        pieces=layout.ends,
        keys=layout.section,
        symbols=marks,
        level_names=step_names(steps),
        shape_names={shape: name for shape, name in _SHAPE_NAMES.items() if shape in shapes},
    )


def symbols(
    layout: DiagramLayout,
    network: Network,
    line_names: Mapping[int, str],
    tried: Sequence[int] = (),
    best: int | None = None,
) -> list[Symbol]:
    """Return the symbols of a layout. The sections in `tried` have devices that are on trial."""
    sections, made = layout.section, list[Symbol]()
    is_tie, is_tried = sections >= network.radial, np.isin(sections, tried)
    has_device = network.device[sections] > 0
    for piece in np.flatnonzero(has_device | is_tie | is_tried).tolist():
        section = sections[piece]
        shape, label = DEVICES[network.device[section]], network.name[section]
        if is_tie[piece]:
            shape, label = shape or PROPOSED_TIE, _tie_label(layout, network, section, line_names)
        at = layout.ends[piece, 1] if is_tie[piece] else layout.site[piece]
        made.append(Symbol(shape or REMOVED, piece, at, label, bool(is_tried[piece])))
    if best is not None:
        piece = int(np.flatnonzero(sections == best)[0])
        made = [one._replace(label="") if one.piece == piece else one for one in made]
        made.append(Symbol(BEST, piece, layout.site[piece], network.name[best]))
    made.sort(key=lambda one: -1 if one.is_trial else _NAMED_FIRST.index(one.shape))
    made += [
        Symbol(SOURCE, piece, layout.ends[piece, 0], network.from_node[sections[piece]])
        for piece in layout.roots
    ]
    ends = np.flatnonzero(layout.is_last & (layout.by_run(network.customers) > 0)[layout.run])
    for piece in ends.tolist():
        label = network.to_node[sections[piece]] if len(ends) <= _MOST_NAMED_LOADS else ""
        made.append(Symbol(LOAD, piece, layout.ends[piece, 1], label))
    return made


def _tie_label(
    layout: DiagramLayout, network: Network, tie: int, line_names: Mapping[int, str]
) -> str:
    own = network.line_id[layout.section[0]]
    ends = (end for end in (network.parent[tie], network.far_end[tie]) if end >= 0)
    other = next((network.line_id[end] for end in ends if network.line_id[end] != own), None)
    name = network.name[tie]
    return f"{name} to {line_names[other]}" if other and other in line_names else name
