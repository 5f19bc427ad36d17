"""If this rotor touches its stator, what will it do?"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from rotormodel.elements.force.element import force_law
    from rotormodel.errors import InputError, ModelWarning, OutputError, SolveError
    from rotormodel.modelfile.model import Model
    from rotormodel.modelfile.reading import changed, load_model
    from whirlmap.analyses.bearings import bearing_data
    from whirlmap.analyses.bifurcation import bifurcation
    from whirlmap.analyses.drop import drop
    from whirlmap.analyses.life import bearing_life
    from whirlmap.analyses.loads import running_loads
    from whirlmap.analyses.margin import margin
    from whirlmap.analyses.modes import modes
    from whirlmap.analyses.published import validate_published
    from whirlmap.analyses.response import response
    from whirlmap.analyses.roots import roots
    from whirlmap.analyses.ross import import_ross
    from whirlmap.analyses.screening import screen
    from whirlmap.analyses.shaft import size_shaft
    from whirlmap.analyses.simulation import Simulation, simulate
    from whirlmap.analyses.validation import validate
    from whirlmap.analyses.whirl_map import whirl_map
    from whirlmap.examples import example
    from whirlmap.result import Result
    from whirlmap.saved import load_result, save_model

# Names load on first use, so that the command line starts without the numerical libraries.
_HOMES = {
    "InputError": "rotormodel.errors",
    "Model": "rotormodel.modelfile.model",
    "ModelWarning": "rotormodel.errors",
    "OutputError": "rotormodel.errors",
    "Result": "whirlmap.result",
    "Simulation": "whirlmap.analyses.simulation",
    "SolveError": "rotormodel.errors",
    "bearing_data": "whirlmap.analyses.bearings",
    "bearing_life": "whirlmap.analyses.life",
    "bifurcation": "whirlmap.analyses.bifurcation",
    "changed": "rotormodel.modelfile.reading",
    "drop": "whirlmap.analyses.drop",
    "example": "whirlmap.examples",
    "force_law": "rotormodel.elements.force.element",
    "import_ross": "whirlmap.analyses.ross",
    "load_model": "rotormodel.modelfile.reading",
    "load_result": "whirlmap.saved",
    "margin": "whirlmap.analyses.margin",
    "roots": "whirlmap.analyses.roots",
    "running_loads": "whirlmap.analyses.loads",
    "modes": "whirlmap.analyses.modes",
    "response": "whirlmap.analyses.response",
    "save_model": "whirlmap.saved",
    "screen": "whirlmap.analyses.screening",
    "simulate": "whirlmap.analyses.simulation",
    "size_shaft": "whirlmap.analyses.shaft",
    "validate": "whirlmap.analyses.validation",
    "validate_published": "whirlmap.analyses.published",
    "whirl_map": "whirlmap.analyses.whirl_map",
}

__all__ = [
    "InputError",
    "Model",
    "ModelWarning",
    "OutputError",
    "Result",
    "Simulation",
    "SolveError",
    "bearing_data",
    "bearing_life",
    "bifurcation",
    "changed",
    "drop",
    "example",
    "force_law",
    "import_ross",
    "load_model",
    "load_result",
    "margin",
    "modes",
    "response",
    "roots",
    "running_loads",
    "save_model",
    "screen",
    "simulate",
    "size_shaft",
    "validate",
    "validate_published",
    "whirl_map",
]


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'whirlmap' has no attribute {name!r}")
    return getattr(import_module(_HOMES[name]), name)


def __dir__() -> list[str]:
    return __all__
