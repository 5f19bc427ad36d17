"""Why a branch ends, whichever solver followed it. The sentences are values in the JSON."""

from enum import Enum


class Stop(Enum):
    RANGE = "it reaches the end of the speed range"
    CLOSED = "it closes on itself"
    JOINS = "it joins the motion from which it branched"
    MERGES = "it goes on as a branch that is already listed"
    IMPACTS = "the contact starts to open and close, with impacts too sharp for harmonic balance"
    STICK_SLIP = "the contact starts to roll and slide by turns"
    LINES = "it needs more harmonics than the limit"
    ENDLESS = "its force or its frequency grows without bound"
    DESTRUCTIVE = "it passes the range of its force law"
    UNSTABLE = "it is unstable from here on, and was not followed"
    STALLED = "no step along it converges"
    STEPS = "it takes more steps than the limit"
    CONTACT_LOST = "the contact force falls to zero, and the rotor leaves the catcher bearings"
    STANDSTILL = "its whirl frequency falls to zero"
    RUBS = "it touches a rub as well, and only simulation can follow it"
