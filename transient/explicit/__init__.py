"""The explicit Runge-Kutta-Nyström integrator."""
