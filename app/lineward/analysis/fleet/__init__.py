"""Private. The models, joined to a fleet of named lines.

Start at `snapshot`: a `Fleet` is one reading of the database, which `assembly` builds. `assessment`
is one line or group with its fits, and `breakdown` its failures by cause. `past_actions` and
`verdicts` say what was done and whether it worked, and `impact` what each failure cost. `cautions`
and `provenance` say what limits a result and what it rests on, and `checks/` finds what is wrong
with the log itself. It may import the other folders of `analysis`, and none of them imports it.
"""
