"""Checking a study's inputs, as a file or a form gives them."""

from collections.abc import Mapping, Sequence
from typing import Any

from lineward.studies.kinds import InputGroup, Kind, Values
from lineward.support.errors import InputError
from lineward.support.fields import Field
from lineward.support.text.names import did_you_mean


def checked_inputs(kind: Kind, raw: Mapping[str, Any], *, by_label: bool = False) -> Values:
    """Check every input, and fill in defaults. An error's key is a path like components.0.beta.

    Its message names the key as a file has it or, `by_label`, as the form shows it.
    """
    other_keys = ["study", *(section.key for section in kind.sections)]
    values = {"study": kind.key}
    values |= _checked_table((*kind.fields, *kind.more), raw, by_label, other_keys=other_keys)
    for section in kind.sections:
        values[section.key] = _checked_section(section, raw.get(section.key), by_label)
    return values


def _checked_section(section: InputGroup, given: Any, by_label: bool) -> Any:
    key = section.key
    name = section.label if by_label else key
    if not given and section.required:
        raise InputError(f"{name} is missing. Add it, as in the examples.", key)
    if not section.most:
        if not given:
            return None
        return _checked_table(section.fields, given, by_label, f"{key}.", f" in {name}")
    rows = given or []
    if not isinstance(rows, list) or len(rows) > section.most:
        raise InputError(
            f"{name} must be a list of up to {section.most}, each under [[{key}]].", key
        )

    def where(index: int, row: Any) -> str:
        """Name a row as the form does, by its name, or as a file does, by its place."""
        if by_label and (own_name := row.get("name")):
            return f" for {own_name}" if len(rows) > 1 else ""
        return f" in {name} {index + 1}"

    return [
        _checked_table(section.fields, row, by_label, f"{key}.{index}.", where(index, row))
        for index, row in enumerate(rows)
    ]


def _checked_table(
    fields: Sequence[Field],
    given: Any,
    by_label: bool,
    path: str = "",
    where: str = "",
    other_keys: Sequence[str] = (),
) -> Values:
    """Check a table of inputs. `path` begins each error's key; `where` follows the input's name."""
    if not isinstance(given, Mapping):
        raise InputError(f"{path[:-1]} must be a table of keys, as in the examples.", path[:-1])
    known = [*(spec.key for spec in fields), *other_keys]
    for key in given:
        if key not in known:
            hint = did_you_mean(key, known) or f" The keys are: {', '.join(known)}."
            raise InputError(f'"{key}"{where} is not a key of this study.{hint}', path + key)
    values = {}
    for spec in fields:
        name = spec.label if by_label else spec.key
        try:
            values[spec.key] = spec.checked(given.get(spec.key), name + where)
        except InputError as error:
            raise InputError(str(error), path + spec.key) from None
    return values
