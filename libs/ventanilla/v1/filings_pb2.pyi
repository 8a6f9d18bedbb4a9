import datetime

from google.protobuf import timestamp_pb2 as _timestamp_pb2
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from collections.abc import Mapping as _Mapping
from typing import ClassVar as _ClassVar, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor

class FilingReceived(_message.Message):
    __slots__ = ("submission_id", "company", "received_at", "sha256", "size", "form", "period")
    SUBMISSION_ID_FIELD_NUMBER: _ClassVar[int]
    COMPANY_FIELD_NUMBER: _ClassVar[int]
    RECEIVED_AT_FIELD_NUMBER: _ClassVar[int]
    SHA256_FIELD_NUMBER: _ClassVar[int]
    SIZE_FIELD_NUMBER: _ClassVar[int]
    FORM_FIELD_NUMBER: _ClassVar[int]
    PERIOD_FIELD_NUMBER: _ClassVar[int]
    submission_id: str
    company: str
    received_at: _timestamp_pb2.Timestamp
    sha256: str
    size: int
    form: str
    period: str
    def __init__(self, submission_id: _Optional[str] = ..., company: _Optional[str] = ..., received_at: _Optional[_Union[datetime.datetime, _timestamp_pb2.Timestamp, _Mapping]] = ..., sha256: _Optional[str] = ..., size: _Optional[int] = ..., form: _Optional[str] = ..., period: _Optional[str] = ...) -> None: ...

class FilingDecided(_message.Message):
    __slots__ = ("submission_id", "company", "form", "period", "accepted", "version", "rows", "errors", "warnings", "late", "constancia", "edition", "annulled")
    SUBMISSION_ID_FIELD_NUMBER: _ClassVar[int]
    COMPANY_FIELD_NUMBER: _ClassVar[int]
    FORM_FIELD_NUMBER: _ClassVar[int]
    PERIOD_FIELD_NUMBER: _ClassVar[int]
    ACCEPTED_FIELD_NUMBER: _ClassVar[int]
    VERSION_FIELD_NUMBER: _ClassVar[int]
    ROWS_FIELD_NUMBER: _ClassVar[int]
    ERRORS_FIELD_NUMBER: _ClassVar[int]
    WARNINGS_FIELD_NUMBER: _ClassVar[int]
    LATE_FIELD_NUMBER: _ClassVar[int]
    CONSTANCIA_FIELD_NUMBER: _ClassVar[int]
    EDITION_FIELD_NUMBER: _ClassVar[int]
    ANNULLED_FIELD_NUMBER: _ClassVar[int]
    submission_id: str
    company: str
    form: str
    period: str
    accepted: bool
    version: int
    rows: int
    errors: int
    warnings: int
    late: bool
    constancia: str
    edition: str
    annulled: bool
    def __init__(self, submission_id: _Optional[str] = ..., company: _Optional[str] = ..., form: _Optional[str] = ..., period: _Optional[str] = ..., accepted: _Optional[bool] = ..., version: _Optional[int] = ..., rows: _Optional[int] = ..., errors: _Optional[int] = ..., warnings: _Optional[int] = ..., late: _Optional[bool] = ..., constancia: _Optional[str] = ..., edition: _Optional[str] = ..., annulled: _Optional[bool] = ...) -> None: ...
