"""Laying a line's sections out as a one-line diagram, on a grid whose y runs down.

A *run* is a chain of sections with no device or branch after its head. A *path* is a chain of runs
that is drawn straight: at each branching it goes on into the largest branch, and the others leave
it at right angles, as paths of their own. Each is slid along until it clears those before it, so
nothing crosses. A long branch of the trunk turns a corner and runs beside it, since screens are
wide. A tie is drawn as a stub at each of its ends that is on the line.
"""

from collections import defaultdict
from dataclasses import dataclass, field

import numpy as np

from lineward.analysis.network.forest import FUSE
from lineward.analysis.network.tree import Network

_LEAST_PLAIN_ENDS, _SECTIONS_TO_AN_END = 50, 25
"""Of the branches with no device, the longest 50 are drawn, or one for every 25 sections."""
_HEAD, _SITE = 0.75, 0.5
"""In steps of the grid: the least length of a run's first section, and the place of its device."""
_FUSED_WEIGHT = 0.4
"""A fused branch counts for less, so that the trunk seldom goes on through a fuse."""
_BETWEEN_TREES = 2
_LONGEST_STRAIGHT = 7
"""In steps, the longest branch of the trunk that turns no corner."""

_Outline = dict[int, tuple[int, int]]
"""At each step along a path, how far it and its branches reach to either side."""
_Taken = dict[int, defaultdict[int, int]]
"""On each side of a path, and at each distance from it, the last step that a branch has taken."""


@dataclass(frozen=True)
class DiagramLayout:
    """The arrays are by *piece*: each of the line's sections, and each end of a tie on the line.

    section   its number in the network
    ends      the x and y of its head and of its end. A short branch with no device may be left out
              for room; its pieces have no length, and lie where it leaves its run.
    site      where a device at its head is drawn
    run       the run that it belongs to, or hangs from
    is_last   whether nothing is drawn beyond it

    `roots` are the pieces that no other feeds. `strokes` has the two ends of each straight line to
    draw, and `stroke_run` its run. A run has one, or two if it turns a corner.
    """

    section: np.ndarray
    ends: np.ndarray
    site: np.ndarray
    run: np.ndarray
    is_last: np.ndarray
    roots: list[int]
    strokes: list[np.ndarray] = field(default_factory=list)
    stroke_run: list[int] = field(default_factory=list)

    def by_run(self, values: np.ndarray) -> np.ndarray:
        """Add up, for each run, the values of the network's sections."""
        return np.bincount(self.run, values[self.section])


@dataclass
class _Run:
    """Along its path it goes from `begin` to `end`. Its first branch leaves at `first_tap`."""

    pieces: list[int]
    children: list["_Run"] = field(default_factory=list)
    is_fused: bool = False
    size: int = 1
    begin: int = 0
    first_tap: int = 0
    end: int = 0


@dataclass
class _Path:
    runs: list[_Run] = field(default_factory=list)
    branches: list["_Branch"] = field(default_factory=list)
    outline: _Outline = field(default_factory=dict)


@dataclass
class _Branch:
    """It leaves at a `place`, to a `side`, perhaps as its `mirror` image. Those two are ±1.

    One that turns a corner does so `turns_at` steps out.
    """

    path: _Path
    place: int
    side: int
    mirror: int = 1
    turns_at: int = 0


def lay_out(network: Network, line_id: int) -> DiagramLayout:
    """Lay out one line. The result depends on its shape and devices, and on no rate."""
    section, parent = _pieces(network, line_id)
    is_marked = (network.device[section] > 0) | (section >= network.radial)
    is_kept = _kept(parent, is_marked, network.length_km[section])
    is_fused = network.device[section] == FUSE
    runs, trees = _runs(parent, is_kept, is_marked.tolist(), is_fused.tolist())
    count = len(section)
    made = DiagramLayout(
        section=section,
        ends=np.zeros((count, 2, 2)),
        site=np.zeros((count, 2)),
        run=np.zeros(count, int),
        is_last=np.zeros(count, bool),
        roots=[tree.pieces[0] for tree in trees],
    )
    for number, run in enumerate(runs):
        made.run[run.pieces] = number
        made.is_last[run.pieces[-1]] = not run.children
    top = 0
    for tree in trees:
        path = _path(tree, is_trunk=True)
        lows, highs = zip(*path.outline.values(), strict=True)
        _place(made, path, np.array([0, top - min(lows)]), np.array([1, 0]), np.array([0, 1]))
        top += max(highs) - min(lows) + _BETWEEN_TREES
    for piece in (piece for piece in range(count) if not is_kept[piece]):
        made.ends[piece] = made.site[piece] = made.ends[parent[piece], 1]
        made.run[piece] = made.run[parent[piece]]
    return made


def _pieces(network: Network, line_id: int) -> tuple[np.ndarray, list[int]]:
    """Return each piece's section, and the piece that feeds it, which comes before it, or −1."""
    sections = network.sections_of(line_id).tolist()
    piece = {section: place for place, section in enumerate(sections)}
    parent = [piece.get(above, -1) for above in network.parent[sections].tolist()]
    for tie in range(network.radial, len(network.parent)):
        for end in (network.parent[tie], network.far_end[tie]):
            if end in piece:
                sections.append(tie)
                parent.append(piece[end])
    return np.array(sections, int), parent


def _kept(parent: list[int], is_marked: np.ndarray, length_km: np.ndarray) -> list[bool]:
    """Return which pieces to draw: all that lead to a device, and the longest of the others."""
    count = len(parent)
    is_kept = (is_marked | (np.array(parent) < 0)).tolist()
    reach_km, longest = length_km.tolist(), [-1] * count
    for piece in reversed(range(count)):
        if longest[piece] >= 0:
            reach_km[piece] += reach_km[longest[piece]]
        if (above := parent[piece]) >= 0:
            is_kept[above] |= is_kept[piece]
            if not is_kept[piece] and (
                longest[above] < 0 or reach_km[piece] >= reach_km[longest[above]]
            ):
                longest[above] = piece
    leads_on = {parent[piece] for piece in range(count) if is_kept[piece]}
    heads, going_on = [], []
    for piece in (piece for piece in range(count) if not is_kept[piece]):
        if longest[parent[piece]] != piece or parent[piece] in leads_on:
            heads.append(piece)
        elif is_kept[parent[piece]]:
            going_on.append(piece)  # What lies beyond the last device takes no more room.
    heads.sort(key=lambda piece: -reach_km[piece])
    for piece in going_on + heads[: max(_LEAST_PLAIN_ENDS, count // _SECTIONS_TO_AN_END)]:
        while piece >= 0:
            is_kept[piece], piece = True, longest[piece]
    return is_kept


def _runs(
    parent: list[int], is_kept: list[bool], is_marked: list[bool], is_fused: list[bool]
) -> tuple[list[_Run], list[_Run]]:
    """Merge the kept pieces into runs. Returns them all, and those that begin a tree."""
    kept = [piece for piece in range(len(parent)) if is_kept[piece]]
    branches: dict[int, int] = defaultdict(int)
    for piece in kept:
        branches[parent[piece]] += 1
    runs, trees, run_of = list[_Run](), list[_Run](), dict[int, _Run]()
    for piece in kept:
        above = parent[piece]
        if above >= 0 and branches[above] == 1 and not is_marked[piece]:
            run_of[piece] = run_of[above]
            run_of[piece].pieces.append(piece)
        else:
            run_of[piece] = _Run([piece], is_fused=is_fused[piece])
            runs.append(run_of[piece])
            (run_of[above].children if above >= 0 else trees).append(run_of[piece])
    for run in reversed(runs):
        run.size += sum(child.size for child in run.children)
        run.children.sort(key=lambda child: -child.size * (_FUSED_WEIGHT if child.is_fused else 1))
    return runs, trees


def _path(first: _Run, is_trunk: bool = False) -> _Path:
    """Lay out the path that begins with a run, and all of its branches."""
    path, at = _Path(), int(is_trunk)  # The source takes a step.
    taken: _Taken = {-1: defaultdict(int), 1: defaultdict(int)}
    turning: list[_Branch] = []
    run: _Run | None = first
    while run:
        onward, others = (run.children[0], run.children[1:]) if run.children else (None, [])
        if is_trunk and path.branches and onward and onward.is_fused and onward.size == 1:
            onward, others = None, run.children  # A trunk's last lateral turns, like the others.
        run.begin, taps = at if path.runs else 0, []
        for child in map(_path, reversed(others)):
            if is_trunk and max(child.outline) > _LONGEST_STRAIGHT:
                turning.append(branch := _stem(child, at + 1, taken, turning))
            else:
                branch = _hang(path, child, at + 1, taken)
            path.branches.append(branch)
            taps.append(branch.place)
        run.first_tap, run.end = min(taps, default=at + 1), max(taps, default=at + 1)
        path.runs.append(run)
        at, run = run.end, onward
    for step in range(at + 1):
        _widen(path.outline, step, 0)
    for branch in reversed(turning):
        _turn(path, branch)
    return path


def _hang(path: _Path, branch: _Path, least: int, taken: _Taken) -> _Branch:
    """Hang a branch at right angles, at the first place where it fits on either side."""
    choices = []
    for mirror in (1, -1):
        reach = {out: sorted((mirror * a, mirror * b)) for out, (a, b) in branch.outline.items()}
        del reach[0]
        for side in (1, -1):
            clear = (taken[side][out] + 1 - back for out, (back, _) in reach.items())
            place = max(least, *clear)
            furthest = place + max(ahead for _, ahead in reach.values())
            last_on_side = taken[side][1]
            choices.append(((place + furthest, place, last_on_side), place, side, mirror, reach))
    _, place, side, mirror, reach = min(choices, key=lambda choice: choice[0])
    for out, (back, ahead) in reach.items():
        taken[side][out] = place + ahead
        for step in range(place + back, place + ahead + 1):
            _widen(path.outline, step, side * out)
    return _Branch(branch, place, side, mirror)


def _stem(branch: _Path, least: int, taken: _Taken, earlier: list[_Branch]) -> _Branch:
    """Keep a step clear, all the way out, on the side where fewer branches run beside the trunk."""

    def crowding(side: int) -> int:
        beside = (one for one in earlier if one.side == side)
        return sum(max(one.place + max(one.path.outline) - least, 0) for one in beside)

    side = min((-1, 1), key=crowding)
    place = max(least, max(taken[side].values(), default=0) + 1)
    taken[side] = defaultdict(lambda: place, {1: place})
    return _Branch(branch, place, side)


def _turn(path: _Path, branch: _Branch) -> None:
    """Lay a branch beside the trunk, just clear of all that is there."""
    side, outline = branch.side, branch.path.outline

    def clear(mirror: int) -> int:
        return 1 + max(
            max(side * aside for aside in path.outline.get(branch.place + step, (0, 0)))
            - min(mirror * aside for aside in reach)
            for step, reach in outline.items()
        )

    def furthest(mirror: int) -> int:
        return clear(mirror) + max(mirror * aside for reach in outline.values() for aside in reach)

    branch.mirror = min((1, -1), key=furthest)
    branch.turns_at = clear(branch.mirror)
    for step, reach in outline.items():
        for aside in reach:
            out = branch.turns_at + branch.mirror * aside
            _widen(path.outline, branch.place + step, side * out)


def _widen(outline: _Outline, step: int, aside: int) -> None:
    low, high = outline.get(step, (aside, aside))
    outline[step] = min(low, aside), max(high, aside)


def _place(
    made: DiagramLayout, path: _Path, origin: np.ndarray, along: np.ndarray, aside: np.ndarray
) -> None:
    """Fill in the coordinates of a path and of its branches."""
    for run in path.runs:
        count, length = len(run.pieces), run.first_tap - run.begin
        lead = float(run.pieces[0] in made.roots) / 2
        head = max(_HEAD + lead, length / count)
        cuts = np.r_[0, np.linspace(head, length, count)[:-1], run.end - run.begin] + run.begin
        sites = np.r_[run.begin + _SITE + lead, (cuts[1:-1] + cuts[2:]) / 2]
        sites = np.minimum(sites, np.linspace(head, length, count) + run.begin)
        made.ends[run.pieces] = origin + np.c_[cuts[:-1], cuts[1:]][..., None] * along
        made.site[run.pieces] = origin + sites[:, None] * along
        _stroke(made, run, origin + np.outer((run.begin, run.end), along))
    for branch in path.branches:
        tap, out = origin + branch.place * along, branch.side * aside
        if branch.turns_at:
            corner = tap + branch.turns_at * out
            _stroke(made, branch.path.runs[0], np.array([tap, corner]))
            _place(made, branch.path, corner, along, branch.mirror * out)
        else:
            _place(made, branch.path, tap, out, branch.mirror * along)


def _stroke(made: DiagramLayout, run: _Run, ends: np.ndarray) -> None:
    made.strokes.append(ends)
    made.stroke_run.append(int(made.run[run.pieces[0]]))
