"""The commands, each in its own folder, or in one file if it is small.

In a folder, `run.py` has the public function, `show.py` its `Result` with the words and tables, `plot.py` the
`figures`, and `cli.py` the options. Every `cli.py` is imported at start-up, so it imports the others late.
"""
