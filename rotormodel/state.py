"""The record of one steady motion, whichever solver found it."""

from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from rotormodel.arrays import Complexes, Reals

Kind = Literal["clear", "synchronous", "rolling", "whip", "forward", "bouncing"]
Role = Literal["whirl", "sideband", "forced"]
"""What an asynchronous line is: a whirl, a forward orbit's backward sideband, or a forced subharmonic."""
Method = Literal["polynomial", "harmonic-balance", "shooting", "simulation"]
EventKind = Literal["contact", "fold", "neimark-sacker", "period-doubling", "slip", "lift-off", "divergence"]


@dataclass(frozen=True)
class Spectrum:
    """A motion as lines e^{iωt}: the elements' forces (lines x pairs) and the displacement at the probe.

    `loaded` is false for a circular whirl, which leaves out unbalance and gravity. `displacements` are the
    elements' inputs; a rotor with no bearings of its own cannot be placed without them.
    """

    frequencies: Reals
    forces: Complexes
    amplitudes: Complexes
    loaded: bool = True
    displacements: Complexes | None = None
    start: "Snapshot | None" = None
    """One instant of the motion, where the lines do not tell all of it, as with a race that turns."""


@dataclass(frozen=True)
class Snapshot:
    """The machine at one instant: coordinates, their rates, and the angle that the rotor has turned."""

    position: Reals
    velocity: Reals
    angle: float = 0.0


class ContactState(NamedTuple):
    """One contact's part in a motion. The amplitude is the rotor's largest radius there."""

    element: int
    peak_amplitude: float
    normal_force: float
    peak_force: float
    contact_fraction: float


@dataclass(frozen=True, kw_only=True)
class State:
    """A steady motion, in SI and rad/s. A value that does not apply is None.

    Amplitudes are the rotor's at the first contact or probe. Forces are those of the most loaded contact.
    """

    speed: float
    kind: Kind
    method: Method
    whirl_frequency: float | None = None
    role: Role = "whirl"
    """That of the line at `whirl_frequency`."""
    whirl_amplitude: float | None = None
    synchronous_amplitude: float | None = None
    peak_amplitude: float | None = None
    normal_force: float | None = None
    peak_force: float | None = None
    stable: bool | None = None
    growth_rate: float | None = None
    in_range: bool = True
    exceeded: tuple[int, ...] = ()
    """The elements that a bounded motion takes out of their range."""
    contact: int | None = None
    """Which of the system's elements the forces belong to."""
    contact_fraction: float | None = None
    contacts: tuple[ContactState, ...] = ()
    """Every contact of the machine, open ones too. Empty if the motion has no size."""
    friction_torque: float | None = None
    """The mean torque with which the contacts brake the rotor. None if a rub that acts has no radius."""
    destructive: bool = False
    """A whirl that friction keeps beyond the range of its law, or that has no bound. Its size is void."""
    branch: int | None = None
    error_estimate: float | None = None
    """Harmonic balance: the relative size of the outermost lines. Shooting: that of the last correction."""
    period: float | None = None
    """The time after which a solved motion repeats, in the frame in which it does. None for a circle."""
    unbalance_small: bool | None = None
    """Polynomial: whether the unbalance force at the contact is small beside the whirl's."""
    unbounded: bool = False
    """The whirl grows without limit, so it has no amplitude or force."""
    interpolated: bool = False
    """Simulation: this row lies between two simulated speeds."""
    irregular: bool = False
    """Simulation: no few lines hold the motion, so its figures scatter from run to run."""
    label: str | None = None
    """Simulation: stationary, periodic, quasi-periodic or chaotic, where the Lyapunov exponent was found."""
    note: str | None = None
    motion: Spectrum | Snapshot | None = field(default=None, repr=False, compare=False)

    @property
    def is_backward(self) -> bool:
        """Whether this is a backward whirl. A backward line alone does not make one."""
        return self.role == "whirl" and self.whirl_frequency is not None and self.whirl_frequency < 0

    @property
    def is_whirl(self) -> bool:
        """Whether the motion has a frequency of its own, in either direction, or has no bound."""
        return self.unbounded or (self.whirl_frequency is not None and self.role != "forced")

    @property
    def has_impacts(self) -> bool:
        """At any ring, also beside a whirl that never leaves another."""
        return self.kind == "bouncing" or any(0 < each.contact_fraction < 1 for each in self.contacts)

    @property
    def lasts(self) -> bool:
        """Whether a machine can stay in this motion, or be destroyed by it."""
        return bool(self.stable) or self.unbounded

    def without_bound(self) -> "State":
        """The record of this motion if it goes on growing, which leaves it no size."""
        return State(
            speed=self.speed,
            kind=self.kind,
            method=self.method,
            whirl_frequency=self.whirl_frequency,
            role=self.role,
            stable=False,
            in_range=False,
            contact=self.contact,
            unbounded=True,
            destructive=True,
            note="the motion grows without bound",
            motion=self.motion,
        )


@dataclass(frozen=True)
class Event:
    """A place on a branch where the motion changes its nature or its stability."""

    kind: EventKind
    speed: float
    whirl_frequency: float | None = None
    branch: int | None = None
