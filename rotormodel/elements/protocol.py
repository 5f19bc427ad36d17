"""How a solver calls a force law.

A law is a C function law(parameters, moment, motion, out) of four pointers. Solvers call it
by address, so they are compiled once for all laws, a user's included. With d inputs:

    parameters   the element as a record, and then its `table`
    moment       the slots below
    motion       displacement (d), velocity (d), and a hint (d) that depends on the purpose
    out          the slots below, force (d), then three d x d derivatives by rows: by displacement,
                 by velocity and by the hint. The caller zeroes them, and wants none for INTEGRATE.

The hint lets a law impose a constraint, such as a rigid contact or rolling, without a stiff spring.
An element that `feels_acceleration` has inertia through it. Other laws ignore it.
"""

# moment. TRAVEL is the spin angle too, but harmonic balance varies it on its own for a cage.
# CELL is the time that one sample of harmonic balance stands for.
PURPOSE, ANGLE, TRAVEL, SPEED, SPIN_ACCELERATION, CELL, TOUCH, GRIP = range(8)
MOMENT_SIZE = 8

# Purposes, and their hints.
INTEGRATE = 0  # the acceleration that the inputs would have without this element's force
BALANCE = 1  # the force that the solver assumes, which a constraint corrects; or else the acceleration
PERTURB = 2  # the true force; the derivatives are to be the physical ones, with constraints very stiff

# TOUCH holds a contact on one smooth piece of its law, and GRIP does so for friction in the frequency domain.
OPEN, CLOSED, PARTIAL = range(3)
SLIDING, ROLLING = range(2)

# out. SWITCH is positive where the force acts, and crosses zero where it starts or ends. GRIP_MARGIN is
# positive while GRIP is the true one. CONSTRAINED is 1 if the force depended on the hint.
NORMAL_FORCE, DEPTH, SWITCH, SWITCH_RATE, GRIP_MARGIN, CONSTRAINED, FRICTION_FORCE = range(7)
FORCE = 7
