"""Mathematics as it is pasted from a paper: run-on names, implied products, decimal commas and punctuation."""
