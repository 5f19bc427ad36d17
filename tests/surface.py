"""What programs can rely on, as plain data. Run in a release's tree, this prints that release's list."""

import contextlib
import inspect
import io
import json
import shlex

from typer.main import get_command

import whirlmap
from whirlmap.cli.app import app

SHORT = "--set 'speeds.start=50 Hz' --set 'speeds.stop=60 Hz' --set speeds.points=3"
COMMANDS = [
    f"map wide-gap {SHORT} --trigger",
    "map narrow-gap --no-simulate --set speeds.points=3",
    "map vertical-drop --speed '21500 rpm' --no-simulate",
    "roots wide-gap --speed '57 Hz' --check",
    f"validate wide-gap {SHORT} --samples 1 --ramp-time '2 s'",
    "validate --published",
    "simulate wide-gap --speed '57 Hz' --duration '0.5 s' --start-on='-77 Hz' --lyapunov",
    f"bifurcation wide-gap {SHORT} --cycles 20 --points 5 --no-lyapunov",
    "drop horizontal-drop --duration '0.1 s'",
    "modes compressor --set speeds.points=3",
    "response compressor --set speeds.points=3 --operating '9000 rpm:11000 rpm'",
    "bearings aero-engine --speed '1500 rpm' --load '2 kN'",
    f"screen wide-gap {SHORT} --vary rub.0.friction=0.05:0.3:2 --vary rotor.damping=100:200:2 --workers 1",
    f"margin wide-gap {SHORT} --vary rub.0.friction=0.25:0.3:2",
    "shaft --power '15 kW' --speed '850 rpm' --load '9 kN' --arm '150 mm' --allowable-shear '40 MPa'",
    "life --type ball --rating '32 kN' --load '2 kN' --speed '850 rpm' --required-life '20000 h'",
    "loads vibrating-screen --speed '850 rpm'",
]


def parameters(function):
    """Each as its name, its kind and its default. A default that is a function counts only as optional."""
    return [
        [each.name, each.kind.name, "required" if each.default is each.empty else _shown(each.default)]
        for each in inspect.signature(function).parameters.values()
    ]


def _shown(default):
    return "a function" if callable(default) else repr(default)


def functions():
    """The public functions, and the public methods and properties of the results."""
    found = {name: getattr(whirlmap, name) for name in whirlmap.__all__}  # which loads every kind of result
    for kind in whirlmap.Result, *whirlmap.Result.__subclasses__():
        members = inspect.getmembers(
            kind, lambda each: inspect.isfunction(each) or isinstance(each, property)
        )
        command = getattr(kind, "_command", "Result")
        found |= {f"{command}.{name}": member for name, member in members if not name.startswith("_")}
    return {name: parameters(each) if inspect.isfunction(each) else [] for name, each in found.items()}


def flags():
    """For each command, what each of its options and arguments takes."""
    group = get_command(app)
    return {
        name: {
            flag: f"{'required' if each.required else each.default}{', repeated' * each.multiple}"
            for each in command.params
            for flag in (*each.opts, *each.secondary_opts)
        }
        for name, command in {"": group, **group.commands}.items()
    }


def keys(value, path=""):
    """The path of every key, such as `.states[].kind`."""
    if isinstance(value, dict):
        return {
            found for key, item in value.items() for found in (f"{path}.{key}", *keys(item, f"{path}.{key}"))
        }
    return (
        {found for item in value for found in keys(item, f"{path}[]")} if isinstance(value, list) else set()
    )


def _printed(command):
    stream = io.TextIOWrapper(io.BytesIO(), "utf-8", write_through=True)
    with contextlib.redirect_stdout(stream), contextlib.suppress(SystemExit):
        app([*shlex.split(command), "--json"])
    return json.loads(stream.buffer.getvalue())


if __name__ == "__main__":
    outputs = {command: sorted(keys(_printed(command))) for command in COMMANDS}
    print(json.dumps({"functions": functions(), "flags": flags(), "keys": outputs}))
