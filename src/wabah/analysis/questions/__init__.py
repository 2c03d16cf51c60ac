"""The questions that an analysis answers, one to a file. `question.py` says how to add one."""
