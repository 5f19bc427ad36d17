"""What a search amounts to. `record.py` has the `Verdict`, `rows.py` its JSON and `words.py` its words."""
