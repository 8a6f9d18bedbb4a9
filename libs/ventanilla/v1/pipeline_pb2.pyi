import datetime

from google.protobuf import timestamp_pb2 as _timestamp_pb2
from ventanilla.v1 import offer_pb2 as _offer_pb2
from google.protobuf.internal import containers as _containers
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from collections.abc import Iterable as _Iterable, Mapping as _Mapping
from typing import ClassVar as _ClassVar, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor

class OfferReceived(_message.Message):
    __slots__ = ("submission_id", "sender", "received_at", "sha256", "withdraws", "day", "operator", "direction", "sections", "content")
    SUBMISSION_ID_FIELD_NUMBER: _ClassVar[int]
    SENDER_FIELD_NUMBER: _ClassVar[int]
    RECEIVED_AT_FIELD_NUMBER: _ClassVar[int]
    SHA256_FIELD_NUMBER: _ClassVar[int]
    WITHDRAWS_FIELD_NUMBER: _ClassVar[int]
    DAY_FIELD_NUMBER: _ClassVar[int]
    OPERATOR_FIELD_NUMBER: _ClassVar[int]
    DIRECTION_FIELD_NUMBER: _ClassVar[int]
    SECTIONS_FIELD_NUMBER: _ClassVar[int]
    CONTENT_FIELD_NUMBER: _ClassVar[int]
    submission_id: str
    sender: str
    received_at: _timestamp_pb2.Timestamp
    sha256: str
    withdraws: bool
    day: str
    operator: str
    direction: _offer_pb2.Direction
    sections: _containers.RepeatedCompositeFieldContainer[SectionOutline]
    content: bytes
    def __init__(self, submission_id: _Optional[str] = ..., sender: _Optional[str] = ..., received_at: _Optional[_Union[datetime.datetime, _timestamp_pb2.Timestamp, _Mapping]] = ..., sha256: _Optional[str] = ..., withdraws: _Optional[bool] = ..., day: _Optional[str] = ..., operator: _Optional[str] = ..., direction: _Optional[_Union[_offer_pb2.Direction, str]] = ..., sections: _Optional[_Iterable[_Union[SectionOutline, _Mapping]]] = ..., content: _Optional[bytes] = ...) -> None: ...

class SectionOutline(_message.Message):
    __slots__ = ("name", "first_line", "rows")
    NAME_FIELD_NUMBER: _ClassVar[int]
    FIRST_LINE_FIELD_NUMBER: _ClassVar[int]
    ROWS_FIELD_NUMBER: _ClassVar[int]
    name: str
    first_line: int
    rows: int
    def __init__(self, name: _Optional[str] = ..., first_line: _Optional[int] = ..., rows: _Optional[int] = ...) -> None: ...

class OfferValidated(_message.Message):
    __slots__ = ("submission_id", "sha256", "reading")
    SUBMISSION_ID_FIELD_NUMBER: _ClassVar[int]
    SHA256_FIELD_NUMBER: _ClassVar[int]
    READING_FIELD_NUMBER: _ClassVar[int]
    submission_id: str
    sha256: str
    reading: Reading
    def __init__(self, submission_id: _Optional[str] = ..., sha256: _Optional[str] = ..., reading: _Optional[_Union[Reading, _Mapping]] = ...) -> None: ...

class Reading(_message.Message):
    __slots__ = ("errors", "warnings", "findings", "draft", "row_lines", "unlisted")
    class UnlistedEntry(_message.Message):
        __slots__ = ("key", "value")
        KEY_FIELD_NUMBER: _ClassVar[int]
        VALUE_FIELD_NUMBER: _ClassVar[int]
        key: str
        value: int
        def __init__(self, key: _Optional[str] = ..., value: _Optional[int] = ...) -> None: ...
    ERRORS_FIELD_NUMBER: _ClassVar[int]
    WARNINGS_FIELD_NUMBER: _ClassVar[int]
    FINDINGS_FIELD_NUMBER: _ClassVar[int]
    DRAFT_FIELD_NUMBER: _ClassVar[int]
    ROW_LINES_FIELD_NUMBER: _ClassVar[int]
    UNLISTED_FIELD_NUMBER: _ClassVar[int]
    errors: int
    warnings: int
    findings: _containers.RepeatedCompositeFieldContainer[Finding]
    draft: _offer_pb2.Offer
    row_lines: _containers.RepeatedScalarFieldContainer[int]
    unlisted: _containers.ScalarMap[str, int]
    def __init__(self, errors: _Optional[int] = ..., warnings: _Optional[int] = ..., findings: _Optional[_Iterable[_Union[Finding, _Mapping]]] = ..., draft: _Optional[_Union[_offer_pb2.Offer, _Mapping]] = ..., row_lines: _Optional[_Iterable[int]] = ..., unlisted: _Optional[_Mapping[str, int]] = ...) -> None: ...

class Finding(_message.Message):
    __slots__ = ("code", "severity", "line", "column", "width", "cell", "field", "clause", "params", "sheet", "reference")
    class ParamsEntry(_message.Message):
        __slots__ = ("key", "value")
        KEY_FIELD_NUMBER: _ClassVar[int]
        VALUE_FIELD_NUMBER: _ClassVar[int]
        key: str
        value: str
        def __init__(self, key: _Optional[str] = ..., value: _Optional[str] = ...) -> None: ...
    CODE_FIELD_NUMBER: _ClassVar[int]
    SEVERITY_FIELD_NUMBER: _ClassVar[int]
    LINE_FIELD_NUMBER: _ClassVar[int]
    COLUMN_FIELD_NUMBER: _ClassVar[int]
    WIDTH_FIELD_NUMBER: _ClassVar[int]
    CELL_FIELD_NUMBER: _ClassVar[int]
    FIELD_FIELD_NUMBER: _ClassVar[int]
    CLAUSE_FIELD_NUMBER: _ClassVar[int]
    PARAMS_FIELD_NUMBER: _ClassVar[int]
    SHEET_FIELD_NUMBER: _ClassVar[int]
    REFERENCE_FIELD_NUMBER: _ClassVar[int]
    code: str
    severity: str
    line: int
    column: int
    width: int
    cell: int
    field: str
    clause: str
    params: _containers.ScalarMap[str, str]
    sheet: str
    reference: str
    def __init__(self, code: _Optional[str] = ..., severity: _Optional[str] = ..., line: _Optional[int] = ..., column: _Optional[int] = ..., width: _Optional[int] = ..., cell: _Optional[int] = ..., field: _Optional[str] = ..., clause: _Optional[str] = ..., params: _Optional[_Mapping[str, str]] = ..., sheet: _Optional[str] = ..., reference: _Optional[str] = ...) -> None: ...
