"""One writer for each format that a document is handed over in.

`files.WRITERS` lists those that make a report's files, and `terminal` gives text for the screen. Each has one `match`
on the kind of block and one on the kind of inline part. These end in `assert_never`, so when a kind is added to
`report.document`, mypy names every writer that does not know it yet.

They share `numbering`, which also puts a document into words, and the laying out of `displays`, of `matrices`, and of
tables and figures in `layout`.
"""
