"""What a law may also report during time integration, in the slots of `out` that follow its force.

    TORQUE   the torque that brakes the rotor
    HEAT     the power lost to sliding friction
    LOSS     the power lost in any other way
    STUCK    1 while the surfaces roll without slip

A law that leaves them at zero works as well, but neither slows the rotor nor counts in an energy balance.
"""

TORQUE, HEAT, LOSS, STUCK = range(4)
LEDGER_SIZE = 4
