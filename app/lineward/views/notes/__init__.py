"""The wording of every `Note`. Start at `words`; `templates` says how a wording is written."""
