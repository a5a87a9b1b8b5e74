"""Private. The what-if calculators, and the one mechanism that serves them all.

Start at `kinds`, which says what a study is made of, and then read `calculators/maintenance_rate`.
`catalogue` finds, opens, runs and saves studies, `checking` checks their inputs, `input_lists`
prints those, and `from_log` helps to fill them from a line's records. `unpriced` runs a line's
renewals study while a cost is still to be given. The package imports `views`, `services` and the
layers under those, but never `store` or Qt.
"""
