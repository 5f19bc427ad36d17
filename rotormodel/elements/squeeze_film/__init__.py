"""The short squeeze-film damper."""
