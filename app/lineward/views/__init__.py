"""Private. Results as documents: the sentences, tables and charts that a user reads.

A view takes a result, or asks a service for one, and gives a `Document` or some of its blocks. The
window, the PDF and the terminal all show the same one. The folders have the subjects of those in
`services`; start at `overview`, which is short and whole. The package imports `services` and the
layers under that, but never `store` or Qt.
"""
