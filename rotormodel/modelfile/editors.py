"""The JSON Schema of the model file, made from the tables themselves so that it cannot go stale."""

from typing import Any

from pydantic.json_schema import GenerateJsonSchema, JsonSchemaValue
from pydantic_core import core_schema

from rotormodel.modelfile.model import Model

_BOUNDS = {"gt": "exclusiveMinimum", "ge": "minimum", "lt": "exclusiveMaximum", "le": "maximum"}


class _ForToml(GenerateJsonSchema):
    def float_schema(self, schema: core_schema.FloatSchema) -> JsonSchemaValue:
        """Any size may be written as text with its unit."""
        return super().float_schema(schema) | {"type": ["number", "string"]}

    def nullable_schema(self, schema: core_schema.NullableSchema) -> JsonSchemaValue:
        """TOML has no null: a key that does not apply is left out."""
        return self.generate_inner(schema["schema"])

    def field_title_should_be_set(self, schema: Any) -> bool:
        return False


def json_schema() -> dict[str, Any]:
    schema = _tidied(Model.model_json_schema(schema_generator=_ForToml))
    return {"$schema": _ForToml.schema_dialect, **schema, "title": "whirlmap model file"}


def _tidied(node: Any) -> Any:
    """pydantic leaves a bound on a custom type under its own name, which editors do not know."""
    if isinstance(node, list):
        return [_tidied(item) for item in node]
    if not isinstance(node, dict):
        return node
    kept = {key: value for key, value in node.items() if value is not None and key != "discriminator"}
    return {
        key if isinstance(value, dict) else _BOUNDS.get(key, key): _tidied(value)
        for key, value in kept.items()
    }
