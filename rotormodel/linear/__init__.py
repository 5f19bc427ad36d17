"""The linear machine: what holds of a `System` while its elements are open or linearised."""
