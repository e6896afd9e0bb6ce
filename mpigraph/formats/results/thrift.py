"""Thrift's compact protocol, in which Parquet writes its footer. No schema is needed, as each value states its type."""

import io
from dataclasses import dataclass
from typing import Any

_STOP, _TRUE, _FALSE, _BYTE, _I16, _I32, _I64, _DOUBLE, _BINARY, _LIST, _SET, _MAP, _STRUCT = range(13)
_FIXED_BYTES = {_TRUE: 1, _FALSE: 1, _BYTE: 1, _DOUBLE: 8}  # a boolean takes its byte only in a list
_LARGEST_NIBBLE = 15


@dataclass
class Field:
    kind: int
    value: Any  # an int, bytes, a List or a Struct; or None for a boolean, which its kind tells


@dataclass
class List:
    kind: int
    items: list[Any]


Struct = dict[int, Field]  # by the fields' numbers


def decode(data: bytes) -> Struct:
    return _read(io.BytesIO(data), _STRUCT)


def encode(fields: Struct) -> bytes:
    return _encoded(fields, _STRUCT)


def _read(stream: io.BytesIO, kind: int) -> Any:
    if kind in (_I16, _I32, _I64):
        zigzag = _read_varint(stream)  # 0, -1, 1, -2, ... are written as 0, 1, 2, 3, ...
        return (zigzag >> 1) ^ -(zigzag & 1)
    if kind == _BINARY:
        return stream.read(_read_varint(stream))
    if kind in (_LIST, _SET):
        length, item_kind = divmod(stream.read(1)[0], 16)
        if length == _LARGEST_NIBBLE:  # it is too long for the nibble, and follows
            length = _read_varint(stream)
        return List(item_kind, [_read(stream, item_kind) for _ in range(length)])
    if kind == _STRUCT:
        return _read_struct(stream)
    return stream.read(_FIXED_BYTES[kind])


def _read_struct(stream: io.BytesIO) -> Struct:
    """A field opens with its kind, and with the step from the last field's number; or with 0, and then its number."""
    fields = {}
    number = 0
    while (opening := stream.read(1)[0]) != _STOP:
        step, kind = divmod(opening, 16)
        number = number + step if step else _read(stream, _I16)
        fields[number] = Field(kind, None if kind in (_TRUE, _FALSE) else _read(stream, kind))
    return fields


def _read_varint(stream: io.BytesIO) -> int:
    """Seven bits to a byte, the lowest first. A set high bit says that more follow."""
    byte = stream.read(1)[0]
    return byte if byte < 128 else byte - 128 + (_read_varint(stream) << 7)


def _encoded(value: Any, kind: int) -> bytes:
    if kind in (_I16, _I32, _I64):
        return _varint((value << 1) ^ (value >> 63))
    if kind == _BINARY:
        return _varint(len(value)) + value
    if kind in (_LIST, _SET):
        length = len(value.items)
        opening = bytes([16 * min(length, _LARGEST_NIBBLE) + value.kind])
        if length >= _LARGEST_NIBBLE:
            opening += _varint(length)
        return opening + b"".join(_encoded(item, value.kind) for item in value.items)
    if kind == _STRUCT:
        return _encoded_struct(value)
    return value


def _encoded_struct(fields: Struct) -> bytes:
    encoded = bytearray()
    last_number = 0
    for number, field in fields.items():
        step = number - last_number
        last_number = number
        if 0 < step <= _LARGEST_NIBBLE:
            encoded.append(16 * step + field.kind)
        else:
            encoded += bytes([field.kind]) + _encoded(number, _I16)
        if field.value is not None:
            encoded += _encoded(field.value, field.kind)
    encoded.append(_STOP)
    return bytes(encoded)


def _varint(number: int) -> bytes:
    return bytes([number]) if number < 128 else bytes([128 + number % 128]) + _varint(number >> 7)
