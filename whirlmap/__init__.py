"""If this rotor touches its stator, what will it do?"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from rotormodel.elements.force.element import force_law
    from rotormodel.errors import InputError, ModelWarning, OutputError, SolveError
    from rotormodel.modelfile.model import Model
    from rotormodel.modelfile.reading import changed, load_model
    from whirlmap.analyses.bearings.run import bearing_data
    from whirlmap.analyses.bifurcation.run import bifurcation
    from whirlmap.analyses.drop.run import drop
    from whirlmap.analyses.import_ross import import_ross
    from whirlmap.analyses.life.run import bearing_life
    from whirlmap.analyses.loads.run import running_loads
    from whirlmap.analyses.map.run import whirl_map
    from whirlmap.analyses.margin.run import margin
    from whirlmap.analyses.modes.run import modes
    from whirlmap.analyses.response.run import response
    from whirlmap.analyses.risk.run import risk
    from whirlmap.analyses.roots.run import roots
    from whirlmap.analyses.screen.run import screen
    from whirlmap.analyses.shaft.run import size_shaft
    from whirlmap.analyses.simulate.run import simulate
    from whirlmap.analyses.simulate.show import Simulation
    from whirlmap.analyses.thermal.run import thermal
    from whirlmap.analyses.validate.published import validate_published
    from whirlmap.analyses.validate.run import validate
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
    "Simulation": "whirlmap.analyses.simulate.run",
    "SolveError": "rotormodel.errors",
    "bearing_data": "whirlmap.analyses.bearings.run",
    "bearing_life": "whirlmap.analyses.life.run",
    "bifurcation": "whirlmap.analyses.bifurcation.run",
    "changed": "rotormodel.modelfile.reading",
    "drop": "whirlmap.analyses.drop.run",
    "example": "whirlmap.examples",
    "force_law": "rotormodel.elements.force.element",
    "import_ross": "whirlmap.analyses.import_ross",
    "load_model": "rotormodel.modelfile.reading",
    "load_result": "whirlmap.saved",
    "margin": "whirlmap.analyses.margin.run",
    "risk": "whirlmap.analyses.risk.run",
    "roots": "whirlmap.analyses.roots.run",
    "running_loads": "whirlmap.analyses.loads.run",
    "modes": "whirlmap.analyses.modes.run",
    "response": "whirlmap.analyses.response.run",
    "save_model": "whirlmap.saved",
    "screen": "whirlmap.analyses.screen.run",
    "simulate": "whirlmap.analyses.simulate.run",
    "size_shaft": "whirlmap.analyses.shaft.run",
    "thermal": "whirlmap.analyses.thermal.run",
    "validate": "whirlmap.analyses.validate.run",
    "validate_published": "whirlmap.analyses.validate.published",
    "whirl_map": "whirlmap.analyses.map.run",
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
    "risk",
    "roots",
    "running_loads",
    "save_model",
    "screen",
    "simulate",
    "size_shaft",
    "thermal",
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
