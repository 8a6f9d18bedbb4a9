"""A list of companies, as a regulator's spreadsheet lays it out."""

import io

import openpyxl
import pytest

from ventanilla.errors import VentanillaError
from ventanilla.osinergmin import list_files
from ventanilla.osinergmin.list_files import read_codes


@pytest.mark.parametrize(
    "text",
    [
        "N°;Código;Nombre\n1;LDS;Luz del Sur",
        "Empresas\nItem;Cód. empresa;Razón social;Estado\n1;LDS;Luz del Sur;activa",
        "Nombre,Código\nLuz del Sur,LDS",
        "Empresa,Código\nLuz del Sur,LDS",
        "Empresa;Nombre;Código COES\nLDS;Luz del Sur;12",
        "codigo,descripcion,revisado\nLDS,Luz del Sur,sí",
        "codigo,descripcion\nLDS,Luz del, Sur",
    ],
)
def test_the_heading_says_which_column_has_the_codes(text):
    assert read_codes("png-companies", text.encode()) == {"LDS": "Luz del Sur"}


def test_a_hidden_sheet_is_passed_over():
    book, file = openpyxl.Workbook(), io.BytesIO()
    book.active.append(["LDS", "Luz del Sur"])
    (hidden := book.create_sheet()).append(["OLD"])
    hidden.sheet_state = "hidden"
    book.save(file)
    assert read_codes("png-companies", file.getvalue()) == {"LDS": "Luz del Sur"}


def test_a_line_of_marks_is_no_code():
    with pytest.raises(VentanillaError) as error:
        read_codes("png-companies", b"LDS,Luz del Sur\n----")
    assert "line 2: '----' is not a code" in error.value.message("en")


@pytest.mark.parametrize(
    "text",
    [
        "sep=;\nB0014;Chavarría",
        "Barras\n\nB0014;Chavarría\nTotal;1",
        "Barras del SEIN\nN°;Sigla;Nombre\n1;b0014;Chavarri\u0301a",
        "'B0014'\u200b,\"Chavarría\"",
    ],
)
def test_what_stands_around_the_codes_is_not_loaded_as_one(text):
    assert read_codes("png-bars", text.encode()) == {"B0014": "Chavarría"}


def test_the_second_line_of_a_description_is_no_code():
    with pytest.raises(VentanillaError) as error:
        read_codes("png-companies", b'LDS,"Luz del\nSur"')
    assert "line 2: Field 1 'Code': 'Sur\"' has a stray quote" in error.value.message("en")


def test_the_rows_are_limited(monkeypatch):
    monkeypatch.setattr(list_files, "MOST_CODES", 2)
    with pytest.raises(VentanillaError) as error:
        read_codes("png-companies", b"A\nB\nC")
    assert "limit of 2 rows" in error.value.message("en")
