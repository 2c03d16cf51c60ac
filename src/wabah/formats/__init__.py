"""Reading and writing models and tables. A file is data: it is parsed, and never run.

reading, writing        the lists of model formats; a new format is added there
epi, groups             the model language, without and with indices
tokens, statements, grammar, keywords, claims, controls
                        its parts, which the other readers use too
pasted, latex           mathematics from a paper
foreign                 MATLAB, XPPAUT and SBML
export                  a writer for each format
tables, tables_out      tables in and out
files                   encodings, and writing a file whole or not at all
"""
