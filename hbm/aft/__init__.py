"""The alternating frequency-time (AFT) method: the residual, its Jacobian and Newton's loop."""
