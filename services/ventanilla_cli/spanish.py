"""Click's own messages in Spanish. It ships none, and gettext would go by the system's locale."""

from click import core, decorators, exceptions, formatting, parser, types

MESSAGES = {
    "Usage:": "Uso:",
    "Options": "Opciones",
    "Positional arguments": "Argumentos",
    "required": "obligatoria",
    "default: {default}": "si se omite: {default}",
    "Show this message and exit.": "Muestra esta ayuda.",
    "Show the version and exit.": "Muestra la versión.",
    "Try '{command} {option}' for help.": "Vea la ayuda con «{command} {option}».",
    "Missing command.": "Falta la orden.",
    "Missing argument": "Falta el argumento",
    "Missing option": "Falta la opción",
    "Choose from:\n\t{choices}": "Elija entre:\n\t{choices}",
    "No such command {name!r}.": "No existe la orden {name!r}.",
    "No such option {name!r}.": "No existe la opción {name!r}.",
    "Did you mean {possibility}?": "¿Quiso decir {possibility}?",
    "(Did you mean one of: {possibilities}?)": "¿Quiso decir una de estas: {possibilities}?",
    "Option {name!r} requires an argument.": "La opción {name!r} necesita un valor.",
    "Option {name!r} does not take a value.": "La opción {name!r} no lleva valor.",
    "Got unexpected extra argument ({args})": "Sobra un argumento ({args})",
    "Got unexpected extra arguments ({args})": "Sobran argumentos ({args})",
    "Invalid value for {param_hint}: {message}": "El valor de {param_hint} no vale: {message}",
    "{value!r} is not {choice}.": "{value!r} no es {choice}.",
    "{value!r} is not one of {choices}.": "{value!r} no es uno de {choices}.",
    "{value!r} is not a valid {number_type}.": "{value!r} no es un número entero.",
    "{value} is not in the range {range}.": "{value} está fuera de {range}.",
    "Aborted!": "Interrumpido.",
}


def translate_click() -> None:
    for module in (core, decorators, exceptions, formatting, parser, types):
        vars(module).update(_=_translate, ngettext=_translate_counted)


def _translate(message: str) -> str:
    return MESSAGES.get(message, message)


def _translate_counted(one: str, many: str, count: int) -> str:
    return _translate(one if count == 1 else many)
