"""Private. From documents to PDF.

Start at `pdf`, which has typst set any `Document` with the template in resources/. `content` hands
the document over as plain data, so that users' text is never markup. No report has code of its own
here: what a report says is in `views`. It imports `charts`, `domain` and `support`.
"""
