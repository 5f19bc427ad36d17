"""The lanes under a passing load, which each takes at its own size and in its own direction."""

from rotormodel.native.compiled import kernel
from rotormodel.native.singles import Singles, common, get, put
from transient.ensemble.step import OWN_SIZE, Lanes, Tables, march


@kernel
def drive(
    tables: Tables,
    lanes: Lanes,
    pushes: Singles,
    at_once: Singles,
    course: Singles,
    factors: Singles,
    idle: Singles,
) -> None:
    """One step for each (x, y) of the `course`, which each lane multiplies by its complex factor.

    `pushes` and `at_once` are what `ModalMachine.forcing` gives. `idle` is `lanes.own` without the load.
    """
    modes, along, across = lanes.modes, get(factors, 0), get(factors, 1)
    for instant in range(len(course) // 2):
        x = along * common(course, 2 * instant) - across * common(course, 2 * instant + 1)
        y = along * common(course, 2 * instant + 1) + across * common(course, 2 * instant)
        for ring in range(len(tables.laws)):
            for reading in range(4):
                row, at = OWN_SIZE * ring + 3 * reading, 8 * ring + 2 * reading
                put(lanes.own, row, get(idle, row) + common(at_once, at) * x + common(at_once, at + 1) * y)
        march(tables, lanes, 1)
        for row in range(len(modes)):
            at = 2 * row - row % 2
            put(modes, row, get(modes, row) + common(pushes, at) * x + common(pushes, at + 2) * y)
