"""The tables of a model file. Each checks its own values and attaches itself to an `Assembly`."""
