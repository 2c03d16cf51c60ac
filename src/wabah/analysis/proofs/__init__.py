"""The theorems of a thesis: the search for their proofs, which `wabah.checker` then verifies."""
