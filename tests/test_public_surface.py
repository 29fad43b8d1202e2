"""What users may rely on is listed in public_surface.txt, and no line of it may ever go.

``python -m tests.test_public_surface`` adds what is new to the list.
"""

import dataclasses
import inspect
import re
import shlex
import typing
from enum import Enum
from pathlib import Path

import pytest
import typer

import maiml_rdf
import maiml_rdf.authoring
import maiml_rdf.importers
from maiml_rdf.cli.app import all_commands

PROMISES = Path(__file__).with_name("public_surface.txt")
REFERENCE = Path(__file__).parents[1] / "docs" / "api.md"
# The only classes that users make themselves. The constructors of results are no promise.
CONSTRUCTED = ("InputError", "ConflictError", "Lake", "Thesaurus")
PROTOCOLS = ("__bool__", "__enter__", "__iter__", "__len__")


def parameters(name, function):
    """Each on its own line, with its position if it has one, and whether it may be left out."""
    taken = [p for p in inspect.signature(function).parameters.values() if p.name != "self"]
    for position, each in enumerate(taken, 1):
        optional = "" if each.default is each.empty else "="
        if each.kind is each.VAR_KEYWORD:
            (keywords,) = typing.get_args(each.annotation)
            yield from (f"{name}({keyword}=)" for keyword in keywords.__annotations__)
        elif each.kind is each.VAR_POSITIONAL:
            yield f"{name}(*)"
        elif each.kind is each.KEYWORD_ONLY:
            yield f"{name}({each.name}{optional})"
        else:
            yield f"{name}({position}: {each.name}{optional})"


def members(name, kind):
    own = {
        member: value
        for base in reversed(kind.__mro__)
        if base.__module__.startswith("maiml_rdf")
        for member, value in vars(base).items()
    }
    if dataclasses.is_dataclass(kind):
        own |= dict.fromkeys(field.name for field in dataclasses.fields(kind))
    elif issubclass(kind, Enum):
        own |= dict.fromkeys(kind.__members__)
    elif "__init__" in own:
        own |= dict.fromkeys(re.findall(r"self\.(\w+) = ", inspect.getsource(own["__init__"])))
    for member, value in own.items():
        if member in PROTOCOLS or not member.startswith("_"):
            yield f"{name}.{member}"
            if inspect.isfunction(value):
                yield from parameters(f"{name}.{member}", value)


def python_surface():
    for package in (maiml_rdf, maiml_rdf.authoring, maiml_rdf.importers):
        prefix = f"{package.__name__}.".removeprefix("maiml_rdf.")
        for name in package.__all__:
            thing, name = getattr(package, name), prefix + name
            yield name
            is_made = bool(prefix) or name in CONSTRUCTED
            if inspect.isfunction(thing) or (is_made and inspect.isfunction(thing.__init__)):
                yield from parameters(name, thing)
            if inspect.isclass(thing):
                yield from members(name, thing)
                if issubclass(thing, Exception):
                    bases = (base for base in thing.__bases__ if base is not Exception)
                    yield from (f"{name} is a {base.__name__}" for base in bases)


def commands(command=None, words=()):
    command = command or typer.main.get_command(all_commands())
    yield words, command
    for name, subcommand in getattr(command, "commands", {}).items():
        yield from commands(subcommand, (*words, name))


def choices(annotation):
    if inspect.isclass(annotation) and issubclass(annotation, Enum):
        return list(annotation)
    return [choice for part in typing.get_args(annotation) for choice in choices(part)]


def command_line_surface():
    for words, command in commands():
        start = " ".join(("maiml-rdf", *words))
        yield start
        arguments = [each for each in command.params if each.param_type_name == "argument"]
        yield from (f"{start} argument {n}" for n in range(1, len(arguments) + 1))
        for option in (each for each in command.params if each not in arguments):
            yield from (f"{start} {flag}" for flag in (*option.opts, *option.secondary_opts))
            for choice in choices(command.callback.__annotations__.get(option.name)):
                yield f"{start} {option.opts[0]} {choice}"
            if option.envvar:
                yield f"{start} ${option.envvar}"


def surface():
    return {*python_surface(), *command_line_surface()}


def promised():
    return set(PROMISES.read_text("utf-8").splitlines())


def test_nothing_that_was_promised_is_gone():
    assert sorted(promised() - surface()) == []


def test_nothing_becomes_public_by_accident():
    assert sorted(surface() - promised()) == []


def test_the_reference_names_all_of_the_python_surface():
    documented = set(re.findall(r"\w+", REFERENCE.read_text("utf-8")))
    lines = (line for line in python_surface() if not line.startswith(("authoring.", "importers.")))
    names = {re.findall(r"[A-Za-z_]\w*", line)[-1] for line in lines}
    assert sorted(names - documented - set(PROTOCOLS)) == []


@pytest.mark.parametrize(
    ("words", "command"), [pytest.param(*each, id=" ".join(each[0])) for each in commands()]
)
def test_help_fits_80_columns_and_has_examples_that_parse(monkeypatch, words, command):
    monkeypatch.setenv("COLUMNS", "80")
    monkeypatch.delenv("MAIML_RDF_LAKE", raising=False)
    text = command.get_help(typer.Context(command, info_name=" ".join(("maiml-rdf", *words))))
    lines = text.splitlines()
    assert [line for line in lines if len(line) > 80] == []
    for name in getattr(command, "commands", ()):
        (summary,) = re.findall(rf"^  {name}  .*", text, re.MULTILINE)
        assert summary.endswith(".")
        assert not summary.endswith("...")
    examples = [shlex.split(line)[1:] for line in lines if line.startswith("    maiml-rdf ")]
    assert examples
    for example in examples:
        assert tuple(example[: len(words)]) == words
        chosen, rest = command, example[len(words) :]
        while hasattr(chosen, "commands"):
            chosen = chosen.commands[rest.pop(0)]
        if rest != ["--help"]:
            chosen.make_context("example", rest)  # refuses unknown flags and missing arguments


def test_every_flag_and_argument_is_explained():
    assert [(words, p.name) for words, each in commands() for p in each.params if not p.help] == []


def test_a_command_with_from_reads_files_as_ingest_does():
    flags = {words: {p.opts[0] for p in command.params} for words, command in commands()}
    reading = flags["ingest",] & flags["to-rdf",] - {"--scheduler", "--lean"}
    assert "--encoding" in reading
    wanted = reading | {"--lake", "--thesaurus"}
    assert [words for words, own in flags.items() if "--from" in own and wanted - own] == []


if __name__ == "__main__":
    PROMISES.write_text("".join(f"{line}\n" for line in sorted(promised() | surface())), "utf-8")
