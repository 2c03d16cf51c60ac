"""Reading models from other programs: MATLAB, XPPAUT and SBML. They are parsed, and never run."""
