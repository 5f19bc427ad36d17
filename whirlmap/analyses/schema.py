"""`whirlmap schema`: the JSON Schema of a model file."""


def command() -> None:
    """Print the JSON Schema of the model file, for editors."""
    import json

    from rotormodel.modelfile.editors import json_schema
    from whirlmap.output.terminal import write_out

    write_out(json.dumps(json_schema(), indent=2) + "\n")
