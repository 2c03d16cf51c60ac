"""One writer for each format that a document is handed over in."""
