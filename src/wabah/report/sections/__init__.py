"""Each module turns one part of the results into blocks of the document."""
