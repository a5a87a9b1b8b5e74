"""Private. From event times to fitted models, effects, indices and forecasts.

Each folder is a subject. `failures` holds the log as arrays; start at its `history`. `lifetimes`
fits laws to operating and repair times, `wear` finds ageing and forecasts failures, `causes` gives
each line's rate and loss by cause, `effects` measures past work, and `supply` has SAIFI and its
kin. `fleet` joins them to a register of named lines, and is what the layers above mostly use.

Times are days from 1970 on the local clock. It imports `domain` and `support`, and knows no
database and no window.
"""
