"""The implicit generalised-α integrator."""
