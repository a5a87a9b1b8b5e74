"""Private. Helpers that know nothing of power lines, and that every other layer may use.

`errors` has the problems that a user can mend, and the progress callback. `fields` describes an
input once for forms, files and range checks, and `document` describes a result once for screen,
paper and terminal; read those two first. `clock` handles local times, `text` handles names and
numbers as people write them, and `disk` handles files and folders. It imports nothing else of
Lineward.
"""
