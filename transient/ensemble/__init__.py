"""Many starts side by side, in vector lanes. It sorts starts by their fate, and reports no figures."""
