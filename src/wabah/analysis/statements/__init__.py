"""What the analysis says, as data: a conclusion, the parameters that it is about, its hypotheses and its support."""
