"""The tables of a model file that are no elements. Each checks its own values and attaches itself."""
