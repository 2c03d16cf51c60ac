"""An analysis on one screen of a terminal.

    whole       puts the parts together, and leaves out detail until they fit
    head        the title, R0 and its threshold
    table       the equilibria and their stability
    formulas    the equilibria of a model that lacks values
    entries     the words for every other statement, but for the theorems
    theorems    the words for those
    groups      the entries under their status, scope and hypotheses
    detail      what may be left to --working
    layout      lines, columns and colour
    commands    the answers of the other commands, in the same look

It is written from the typed statements. The wording of one never has to think of its status or its hypotheses, since
`groups` adds those to all of them.
"""
