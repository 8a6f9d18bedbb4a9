"""What a rule cites, where its finding names no narrower clause."""

from ventanilla.language import Text

FILE_LAYOUT = Text(
    "Formularios PNG y SICLI, 2.1 y 2.2; Res. 026-2008-OS/CD, Anexo B",
    "PNG and SICLI forms, 2.1 and 2.2; Res. 026-2008-OS/CD, Annex B",
)
THE_FORM = Text("la definición del formulario", "the form's definition")
LIMIT = Text("límite de Ventanilla", "a limit of Ventanilla's")
KEY = Text("supuesto: la clave del formulario", "assumption: the form's key")
FILING = Text("supuesto: cómo se presenta", "assumption: how a form is filed")
