"""What it takes to stop an epidemic, and the cheapest way to steer one.

targets        how far one parameter must move for the disease to die out
pontryagin     the necessary conditions of an optimal control, in symbols
transcription  the cost of piecewise linear controls and its gradient, in numbers
solving        the search for the controls of least cost
strategies     each set of controls, compared by its cost-effectiveness
"""
