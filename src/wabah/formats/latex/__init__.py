"""Reading a model from the LaTeX of a paper.

`tree` parses the text and writes out its macros, `equations` finds every left = right in it, `formulas` turns a side
into tokens of the model language, and `reader` chooses the system and the values that it needs.
"""
