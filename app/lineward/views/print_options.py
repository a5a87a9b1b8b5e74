"""A report with parts that its reader may ask for."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass

from lineward.support.document import Document
from lineward.support.errors import Progress


@dataclass(frozen=True)
class WithOptions:
    """Stands wherever a function that makes a report does. The preview offers its options.

    `options` has a label for each key, and `make` gets the keys that are chosen: none at first.
    """

    options: Mapping[str, str]
    make: Callable[[Progress, Collection[str]], Document]

    def __call__(self, progress: Progress) -> Document:
        return self.make(progress, ())
