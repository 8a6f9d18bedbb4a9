"""Receipts, keys and credentials after an editor has saved them."""

import json

import pytest
from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PrivateKey
from cryptography.hazmat.primitives.serialization import Encoding, PublicFormat

from ventanilla import receipts
from ventanilla.client.credentials import Credentials
from ventanilla.errors import VentanillaError

KEY = Ed25519PrivateKey.from_private_bytes(bytes(32))
PEM = KEY.public_key().public_bytes(Encoding.PEM, PublicFormat.SubjectPublicKeyInfo).decode()
RECEIPT = receipts.sign({"sender": "G01", "reason": "Avería \u2013 módem"}, KEY)
SAVED = json.dumps(RECEIPT, indent=2, ensure_ascii=False)
NOTEPAD = ("utf-8-sig", "utf-16", "utf-16-be")


def as_notepad_saves(text, encoding):
    return f"{text}\n".replace("\n", "\r\n").encode(encoding)


@pytest.mark.parametrize(
    "saved",
    [
        *[as_notepad_saves(SAVED, encoding) for encoding in NOTEPAD],
        f'{{"receipt": {SAVED}, "verdict": null}}'.encode(),
    ],
)
def test_a_receipt_reads_as_it_was_signed(saved):
    assert receipts.read_documents(saved) == [RECEIPT]


def test_a_no_break_space_that_was_signed_is_kept():
    signed = receipts.sign({"name": "a\u00a0b"}, KEY)
    assert receipts.read_documents(json.dumps(signed, ensure_ascii=False).encode()) == [signed]


@pytest.mark.parametrize("between", ["", "\n", "\n\nY este:\n"])
def test_a_good_receipt_does_not_vouch_for_another_in_its_file(between):
    with pytest.raises(VentanillaError) as raised:
        receipts.read_documents((SAVED + between + SAVED.replace("G01", "G02")).encode())
    assert raised.value.code == "several-signed-documents"


@pytest.mark.parametrize("saved", [SAVED.encode("cp1252"), f"El recibo:\n{SAVED}".encode(), b"[]"])
def test_what_is_not_json_is_not_mended(saved):
    with pytest.raises(VentanillaError, match="in UTF-8 and with nothing around it"):
        receipts.read_documents(saved)


def test_a_public_key_is_the_same_key():
    saved = as_notepad_saves(PEM, "utf-8-sig")
    assert list(receipts.read_public_keys(saved)) == [RECEIPT["key_id"]]


def test_a_credentials_folder_reads_the_same(tmp_path):
    server = {"name": "G01", "role": "participant", "http": "https://ut/ ", "intake": "ut:7443"}
    (tmp_path / "token").write_bytes(as_notepad_saves("abc123 ", "utf-8-sig"))
    (tmp_path / "server.json").write_bytes(as_notepad_saves(json.dumps(server), "utf-16"))
    expected = Credentials(tmp_path, "G01", "participant", "https://ut", "ut:7443", "abc123")
    assert Credentials.load(tmp_path) == expected
