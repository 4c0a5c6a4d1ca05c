"""Prove quickly that Matrix Market entries are in the plain form that SciPy reads correctly.

`scipy.io.mmread` stops silently at the first character that it does not expect. A regular
expression over the whole file would take several times as long as mmread itself, so this looks
only at each character that is not a digit, the one before it, and whether digits lie between.
"""

import numpy as np

from stretchlib._checks import Array

_OTHER, _BLANK, _NEWLINE, _MINUS, _PLUS, _POINT, _EXPONENT, _EXPONENT_SIGN = range(8)
_CLASS_OF = {" ": _BLANK, "\t": _BLANK, "\n": _NEWLINE, "-": _MINUS, "+": _PLUS, ".": _POINT}
_CLASS_OF |= {"e": _EXPONENT, "E": _EXPONENT}
_CLASSES = bytes(_CLASS_OF.get(chr(byte), _OTHER) for byte in range(256))
_CHUNK = 2**18  # stays in cache


def _event(before: int, digits: bool, now: int) -> str:
    """Return "" inside a word, "x" for a fault, and a letter where a word or a line ends.

    The words are "u" (unsigned), "s" (signed) and "r" (real), in capitals if they end the line.
    """
    at_start = before in (_BLANK, _NEWLINE)
    in_whole_part = digits and (at_start or before == _MINUS)
    if now in (_BLANK, _NEWLINE):
        if at_start and not digits:
            return "n" if now == _NEWLINE and before == _BLANK else ""
        if in_whole_part:
            word = "u" if at_start else "s"
        elif before == _POINT or (digits and before in (_EXPONENT, _EXPONENT_SIGN)):
            word = "r"
        else:
            return "x"
        return word.upper() if now == _NEWLINE else word
    allowed = {
        _MINUS: at_start and not digits,
        _POINT: in_whole_part,
        _EXPONENT: in_whole_part or before == _POINT,
        _EXPONENT_SIGN: not digits,
    }
    return "" if allowed.get(now) else "x"


_EVENTS = [_event(code >> 4 & 7, bool(code & 8), code & 7) for code in range(256)]
_LETTERS = "".join(event or " " for event in _EVENTS).encode()
_SILENT = bytes(code for code, event in enumerate(_EVENTS) if not event)


def count_plain_lines(data: bytes, start: int, words: list[bytes]) -> int | None:
    """Count the non-blank lines from `start`, a line's beginning; None unless all are plain.

    `words` lists, for each word of a line, the letters of `_event` that it may have.
    """
    lines = 0
    while start < len(data):
        end = data.find(b"\n", min(start + _CHUNK, len(data) - 1)) + 1
        events = _events(np.frombuffer(data, np.uint8, end - start + 1, start - 1))
        if b"n" in events:
            for letter in b"u", b"s", b"r":
                events = events.replace(letter + b"n", letter.upper())
            events = events.replace(b"n", b"")
        if len(events) % len(words):
            return None
        for k, letters in enumerate([*words[:-1], words[-1].upper()]):
            if events[k :: len(words)].translate(None, letters):
                return None
        lines, start = lines + len(events) // len(words), end
    return lines


def _events(text: Array) -> bytes:
    marks = np.flatnonzero(text - ord("0") > 9)
    classes = np.frombuffer(bytearray(text.take(marks)).translate(_CLASSES), np.uint8)
    before, now = classes[:-1], classes[1:]
    now |= ((before == _EXPONENT) & (now - _MINUS < 2)).view(np.uint8) * _EXPONENT_SIGN
    digits = np.diff(marks) > 1
    return (before * 16 + digits.view(np.uint8) * 8 + now).tobytes().translate(_LETTERS, _SILENT)
