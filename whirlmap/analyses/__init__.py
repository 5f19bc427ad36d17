"""One module for each analysis: a function of the public API, and the result that it returns."""
