"""How results leave the program: JSON rows, terminal tables, files and reports."""
