"""Reading SBML, through libSBML.

`document` checks the XML, `mathml` converts formulas, `reactions` turns reactions into rates, `events` turns events
into parameters that change with time, and `reader` puts the model together.
"""
