"""What an import did, or would do."""

from dataclasses import dataclass, field

from lineward.domain.log.findings import Finding
from lineward.exchange.rows.reader import Rejected


@dataclass
class Imported:
    """`saved` is false after a dry run, and when bad rows stopped the import."""

    imported: int = 0
    updated: int = 0
    duplicates: int = 0
    lines: int = 0
    new_lines: int = 0
    rejected: list[Rejected] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    saved: bool = False
    findings: list[Finding] = field(default_factory=list)
    removed: int = 0
    twin_names: tuple[str, ...] = ()
    """The two near-identical line names that `notes` gives as an example, if it does."""
