"""Opening, running and saving a study of any kind."""

import pkgutil
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from importlib import import_module
from pathlib import Path
from typing import Any

import numpy as np

from lineward.exchange.export.study_files import read_study, write_study
from lineward.studies import calculators
from lineward.studies.checking import checked_inputs
from lineward.studies.input_lists import inputs_blocks
from lineward.studies.kinds import MONEY, Answer, Filled, Kind, Values
from lineward.support.disk.folders import shipped
from lineward.support.document import Block, Document
from lineward.support.errors import InputError, Progress, no_progress


def _discover() -> dict[str, Kind]:
    """Return the `KIND` of every module in `calculators`, by its key."""
    kinds: list[Kind] = [
        import_module(f"{calculators.__name__}.{module.name}").KIND
        for module in pkgutil.iter_modules(calculators.__path__)
    ]
    by_key = {kind.key: kind for kind in sorted(kinds, key=lambda kind: kind.place)}
    assert len(by_key) == len(kinds), "two calculators have the same key"
    return by_key


KINDS = _discover()


@dataclass(frozen=True)
class StudyResult:
    kind: Kind
    inputs: Values
    currency: str
    answer: Answer

    def document(
        self, blocks: Sequence[Block], notes: Sequence[str] = (), title: str = ""
    ) -> Document:
        """Return the blocks as a report, with the inputs after them."""
        whole = [*blocks, *inputs_blocks(self.kind, self.inputs, self.currency)]
        assumed = notes or ["Every input is the planner's own."]
        return Document(
            title or self.kind.question,
            whole,
            "",
            "The inputs listed above.",
            self.kind.method,
            assumed,
        )


def kind_of(raw: Mapping[str, Any]) -> Kind:
    if not isinstance(key := raw.get("study"), str) or key not in KINDS:
        problem = "is missing" if key is None else f'cannot be "{key}"'
        raise InputError(f"study {problem}. Set it to one of: {', '.join(KINDS)}.", "study")
    return KINDS[key]


def open_study(path: Path) -> Values:
    """Read a study file, and return its checked inputs."""
    raw = read_study(path)
    return checked_inputs(kind_of(raw), raw)


def example(name: str) -> Values:
    return open_study(shipped("resources", "studies", f"{name}.toml"))


def save_study(path: Path, raw: Mapping[str, Any]) -> None:
    write_study(path, checked_inputs(kind_of(raw), raw, by_label=True))


def run_study(
    raw: Mapping[str, Any],
    currency: str = MONEY,
    progress: Progress = no_progress,
    filled: Filled | None = None,
) -> StudyResult:
    kind = kind_of(raw)
    inputs = checked_inputs(kind, raw, by_label=True)
    try:
        with np.errstate(over="raise", invalid="raise", divide="raise"):
            answer = kind.solve(inputs, currency, progress)
            answer = filled.reviewed(inputs, answer, currency) if filled else answer
            return StudyResult(kind, inputs, currency, answer)
    except ArithmeticError as error:
        keys = ", ".join(spec.key for spec in kind.fields if spec.kind == "number")
        raise InputError(
            f"These inputs are too large or too small for the model. Check the units of {keys}."
        ) from error
