"""The spec format as a JSON Schema."""

from typing import Any

from pydantic.json_schema import GenerateJsonSchema

from explorer.spec.model import Spec


class _WithoutDefaults(GenerateJsonSchema):
    """Defaults are held in hours and per year, which a spec could not say; the descriptions give them instead."""

    def default_schema(self, schema: Any) -> dict[str, Any]:
        return self.generate_inner(schema["schema"])


def json_schema() -> dict[str, Any]:
    return {"$schema": _WithoutDefaults.schema_dialect, **Spec.model_json_schema(schema_generator=_WithoutDefaults)}
