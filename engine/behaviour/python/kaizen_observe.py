"""What a caller can see of a value or an error."""
import dis
import enum
import itertools
import re
from collections.abc import Iterator, Mapping, Set

from kaizen_values import Encoder, Skip, fields_of, is_namedtuple

MOST_YIELDS = 200
ADDRESS = re.compile(r"0x[0-9a-f]{6,}")


def without_addresses(text):
    return ADDRESS.sub("0x", text)


def other(value, encoder):
    kind = type(value)
    if isinstance(value, enum.Enum):
        return {"type": "text", "text": f"{kind.__name__}.{value.name}"}
    if isinstance(value, type):
        return {"type": "text", "text": value.__name__}
    if is_namedtuple(value):
        return {"type": "tuple", "items": encoder.items(value)}
    if isinstance(value, Mapping):
        return {"type": "dict", "entries": encoder.entries(value.items())}
    if isinstance(value, Set):
        return {"type": "set", "items": encoder.items(value)}
    for base in (str, int, float, list, tuple, bytes):
        if isinstance(value, base):
            return encoder.encode(base(value))
    if isinstance(value, Iterator):
        return {"type": "iterator"}
    if kind.__module__.partition(".")[0] in ("numpy", "array") and hasattr(value, "tolist"):
        return encoder.encode(value.tolist())
    if callable(value) and hasattr(value, "__name__"):
        return {"type": "function"}
    fields = fields_of(value)
    public = [(name, each) for name, each in fields.items() if not name.startswith("_") and not callable(each)]
    if isinstance(value, BaseException):
        public.append(("message", without_addresses(str(value))))
    elif not fields or kind.__module__ in ("fractions", "pathlib", "uuid", "ipaddress"):
        if kind.__repr__ is not object.__repr__:
            return {"type": "text", "text": encoder.encode(without_addresses(repr(value)))}
    return {"type": "instance", "text": kind.__name__, "entries": encoder.entries(public)}


def consuming(value, encoder):
    """Each item of an iterator is looked at as it comes, since a generator may yield one list again and again."""
    if not isinstance(value, Iterator):
        return other(value, encoder)
    return {"type": "iterator", "items": encoder.items(itertools.islice(value, MOST_YIELDS))}


def observe(value):
    return Encoder(consuming).encode(value)


def observe_if_small(value):
    """For arguments and receivers, which may lead to all of a program's data."""
    try:
        return Encoder(other).encode(value)
    except Skip as skip:
        if skip.args[0] != "large":
            raise
        return {"type": "unknown"}


def observe_error(error):
    """Raises a Skip for an error that is the replay's doing."""
    if isinstance(error, (MemoryError, RecursionError)):
        raise Skip("slow")
    if isinstance(error, ImportError):
        raise Skip("load")
    if isinstance(error, OSError) and error.errno:
        raise Skip("io")
    last = error.__traceback__
    while last.tb_next:
        last = last.tb_next
    name = type(error).__name__
    if dis.opname[last.tb_frame.f_code.co_code[last.tb_lasti]] == "RAISE_VARARGS":
        return {"name": name, "message": without_addresses(str(error))}
    return {"name": name, "isTypeFault": isinstance(error, (TypeError, AttributeError))}
