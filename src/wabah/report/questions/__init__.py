"""How the answer to each question is shown: a file here for each file in `analysis/questions`."""
