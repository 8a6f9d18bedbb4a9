"""What a fuzzer would take too long to come upon by itself, in a file of either kind."""

_MARKS = "\t;|,\"'$+-.:/\r\n\0\x1a\xa0\ufeff\u200b\u2212\u2028\u201c\u0661\xb2\xf1\xdf"
_VALUES = ("1,250", "1.250,50", "1e3", "NaN", "-0", "9" * 40, "24:00", "23:59", "sep=;\n", "=1+1")
_SIGNATURES = (
    b"\xff\xfe",
    b"\xfe\xff",
    b"PK\x03\x04",
    b"\x1f\x8b",
    b"x^",
    b"\xed\xa0\x80",
    b"\x81",
)

SPELLINGS = [*(text.encode() for text in (*_MARKS, *_VALUES)), *_SIGNATURES]
