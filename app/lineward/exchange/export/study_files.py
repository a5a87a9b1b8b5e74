"""Study files are TOML."""

import tomllib
from pathlib import Path
from typing import Any

from lineward.support.disk.databases import refuse_database
from lineward.support.disk.files import replacing
from lineward.support.errors import LinewardError

_MOST_BYTES = 1_000_000


def read_study(path: Path) -> dict[str, Any]:
    try:
        refuse_database(path, "Give a .toml study file.")
        with path.open("rb") as file:
            data = file.read(_MOST_BYTES + 1)
        if len(data) > _MOST_BYTES:
            raise LinewardError(f"{path.name} is too large to be a study. Give a .toml study file.")
        return tomllib.loads(data.decode("utf-16" if data[:2] == b"\xff\xfe" else "utf-8-sig"))
    except OSError as error:
        raise LinewardError(f"Could not read {path}: {error.strerror}. Check the name.") from error
    except (ValueError, RecursionError) as error:
        raise LinewardError(
            f"{path.name} is not a study file ({error}). It must be TOML in UTF-8, with decimal "
            "points; save an example from the Studies page to start from."
        ) from error


def write_study(path: Path, values: dict[str, Any]) -> None:
    import tomli_w

    with replacing(path) as scratch:
        scratch.write_text(tomli_w.dumps(_without_blanks(values)), "utf-8")


def _without_blanks(value: Any) -> Any:
    if isinstance(value, list):
        return [_without_blanks(item) for item in value]
    if isinstance(value, dict):
        kept = {key: _without_blanks(item) for key, item in value.items()}
        return {key: item for key, item in kept.items() if item not in (None, "", [], {})}
    return value
