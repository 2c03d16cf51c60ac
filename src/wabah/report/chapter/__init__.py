"""An analysis written as the chapter of a thesis, for a reader who has never heard of Wabah.

Each topic has a file here that gives a `Part`, and a line in `contents.py`. `assembly.py` puts the parts together. The
working that a terminal or a notebook shows is the same text, without the figures and the further computations.
"""
