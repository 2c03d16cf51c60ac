"""Models with indices as operations on vectors and sparse matrices, and their integration.

A force of infection sum(j, C[i,j]*I[j]/N[j]) over thousands of groups is never written out. It stays the sparse matrix
C times the vector I/N.

    graph.py     vector expressions, with their values and their exact derivatives
    network.py   from the lines of a model to such expressions; points.py handles the indices
    field.py     an expression as a function of the classes and of time
    system.py    the model as a `System` for the loop of stepping.py, with its delayed values from past.py
    switches.py  the times at which a run stops, with bumps.py and elementwise.py
    run.py       the table and the warnings of a run, with peaks.py and leaks.py
"""
