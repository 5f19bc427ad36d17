"""Linear analysis: the machine clear of its contacts, with other elements linearised."""
