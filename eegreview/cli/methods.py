"""`eegreview methods`: every method and parameter, from their declarations."""

import argparse
import json
import textwrap
from typing import Any

from eegreview.core.method import AnyMethod, Cleaner, Detector, Measure
from eegreview.core.parameters import Parameter, as_text
from eegreview.core.registry import method_named, methods_by_group


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("names", nargs="*", metavar="NAME", help="describe only these, in full")
    parser.add_argument("--json", action="store_true", help="print a list of objects")


def _parameter_data(name: str, parameter: Parameter) -> dict[str, Any]:
    data: dict[str, Any] = {"name": name, "type": parameter.kind, "default": parameter.default, "unit": parameter.unit}
    if parameter.kind in ("number", "count"):
        data |= {"minimum": parameter.low, "maximum": parameter.high}
    return data | ({"choices": parameter.options} if parameter.options else {}) | {"help": parameter.help}


def _method_data(method: AnyMethod) -> dict[str, Any]:
    texts = ("name", "kind", "title", "group", "recommended", "summary", "caution", "paper", "departures")
    parameters = [_parameter_data(*item) for item in method.parameters.declared().items()]
    presets = {name: dict(values) for name, values in method.presets.items()}
    return {key: getattr(method, key) for key in texts} | {"parameters": parameters, "presets": presets}


def _wrapped(text: str, indent: int) -> str:
    return textwrap.fill(text, 110, initial_indent=" " * indent, subsequent_indent=" " * (indent + 2))


def _in_brief(method: AnyMethod) -> str:
    defaults = ", ".join(f"{name}={as_text(each.default)}" for name, each in method.parameters.declared().items())
    return f"  {method.name} ({method.kind})\n{_wrapped(method.summary, 4)}\n{_wrapped(defaults, 4)}"


def _in_full(method: AnyMethod) -> str:
    facts = {"Caution": method.caution, "Paper": method.paper, "Departures": method.departures}
    facts["Presets, as preset=NAME"] = ", ".join(method.presets)
    lines = [method.summary, *(f"{title}: {text}" for title, text in facts.items() if text)]
    lines += [
        f"{name}={as_text(each.default)} ({each.allowed}). {each.help}"
        for name, each in method.parameters.declared().items()
    ]
    return "\n".join([f"{method.name}: {method.title} ({method.kind})", *(_wrapped(line, 2) for line in lines)])


def run(arguments: argparse.Namespace) -> int:
    groups = methods_by_group(Detector, Cleaner, Measure)
    chosen = [method_named(name) for name in arguments.names]
    if arguments.json:
        methods = chosen or [method for methods in groups.values() for method in methods]
        print(json.dumps([_method_data(method) for method in methods], indent=1))
    elif chosen:
        print("\n\n".join(map(_in_full, chosen)))
    else:
        print("\n\n".join("\n".join([group, *map(_in_brief, methods)]) for group, methods in groups.items()))
        print("\n`eegreview methods NAME` explains each parameter.")
    return 0
