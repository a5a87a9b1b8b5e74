"""What a kind of study is made of: its inputs, its solver, its answer and its examples."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, TypeVar

from lineward.services.workspace import Workspace
from lineward.support.document import Block
from lineward.support.errors import Progress
from lineward.support.fields import Field

T = TypeVar("T")
Values = dict[str, Any]
MONEY = "money units"
"""Stands for the currency where a study file, which names none, is run by itself."""


@dataclass(frozen=True)
class InputGroup:
    """A table of a study file. It is a list of up to `most` rows, or one group if that is zero.

    `folded` has the keys of the model's parameters, which the form folds away.
    """

    key: str
    label: str
    fields: tuple[Field, ...]
    required: bool = True
    most: int = 0
    folded: tuple[str, ...] = ()


@dataclass(frozen=True)
class Answer:
    """`values` go out as JSON. `detail` holds what is slower to work out than the answer."""

    values: Values
    blocks: Sequence[Block]
    detail: Callable[[Progress], Sequence[Block]] = lambda progress: ()


@dataclass(frozen=True)
class Filled:
    """Inputs taken from a line's log, and a sentence on where each came from.

    A note that is `Advised` qualifies the answer, and so stands beside it.

    `implied` gives what the log says of a component's inputs, once the planner has set others.
    `reviewed` takes inputs, their answer and the currency, and adds what the log has to say.
    `doubts` says, by key, why a value is only an upper limit, which the planner has to type over.
    """

    values: Values
    notes: Sequence[str]
    implied: Callable[[Values], Values] = lambda row: {}
    reviewed: Callable[[Values, Answer, str], Answer] = lambda inputs, answer, currency: answer
    doubts: Mapping[str, str] = field(default_factory=dict)

    def follow(self, row: Values) -> Values:
        """Return a component's inputs that must change with it, which then count as from the log.

        One that the planner has typed over is left alone.
        """
        for was in self.values.get("components", ()):
            if was["name"] == row["name"]:
                moved = {k: v for k, v in self.implied(row).items() if row[k] == was[k]}
                if any(not math.isclose(v, was[k], rel_tol=1e-4) for k, v in moved.items()):
                    was |= moved
                    return moved
        return {}


@dataclass(frozen=True, kw_only=True)
class Kind:
    """One calculator. Each module in `calculators` has one of these, named `KIND`."""

    key: str
    """What a study file gives as `study`. Users' files hold it, so it may never change."""
    question: str
    """The study's name in the window, and the title of its report."""
    method: str
    """The method and its source, for the closing block of a report."""
    fields: tuple[Field, ...]
    """The inputs. Each key is also a key of the study file."""
    solve: Callable[[Values, str, Progress], Answer]
    """Takes the checked inputs, the currency and a progress callback."""
    examples: Mapping[str, str]
    """From a title to a file's name in resources/studies, less .toml. The first opens the page."""
    more: tuple[Field, ...] = ()
    """Inputs that the form folds away."""
    sections: tuple[InputGroup, ...] = ()
    from_line: Callable[[Workspace, int, Values], Filled] | None = None
    """Fills the inputs from a line's log, given the line's id and the present inputs."""
    on_line: Callable[[Workspace, int, Values], Sequence[Block]] | None = None
    """What the inputs come to on a line's own log, for a kind that can tell."""
    place: float = math.inf
    """Where it stands in the list of studies. With none given, it comes last."""


def built(model: type[T], values: Values) -> T:
    """Build a dataclass from the inputs that have its fields' names."""
    return model(**{key: values[key] for key in model.__annotations__})
