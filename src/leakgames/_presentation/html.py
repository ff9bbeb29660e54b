"""Blocks as HTML."""

import base64
from typing import Any


def render(template: str, **values: Any) -> str:
    from jinja2 import Environment, PackageLoader, StrictUndefined

    loader = PackageLoader(__package__ or "", "templates")
    environment = Environment(
        loader=loader, autoescape=True, undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    return environment.get_template(template).render(values)


def data_address(form: str, text: str) -> str:
    return f"data:{form};base64,{base64.b64encode(text.encode()).decode()}"
