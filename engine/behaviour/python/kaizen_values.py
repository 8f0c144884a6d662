"""Python's values as JSON, and back. ../calls.ts describes the forms."""
from collections import Counter, OrderedDict, defaultdict, deque

MOST_VALUES = 50_000
DEEPEST = 100
SEQUENCES = {each.__name__: each for each in (list, tuple, set, frozenset, deque, bytes, bytearray)}
MAPPINGS = {each.__name__: each for each in (dict, OrderedDict, Counter)}
FACTORIES = {each.__name__: each for each in (int, float, str, list, set, dict)}


class Skip(BaseException):
    """The call says nothing about the change. It is no Exception, so that the code under test lets it pass."""


class Encoder:
    """Encodes the standard types. `other` gets the rest, their subclasses among them."""

    def __init__(self, other):
        self.other = other
        self.size = 0
        self.ancestors = []

    def spend(self, size):
        self.size += size
        if self.size > MOST_VALUES or len(self.ancestors) > DEEPEST:
            raise Skip("large")

    def encode(self, value):
        kind = type(value)
        self.spend(1 + len(value) / 20 if kind is str else 1)
        if value is None or kind is bool or kind is str:
            return value
        if kind is int:
            self.spend(value.bit_length() / 80)
            return value if abs(value) < 2**53 else {"type": "bigint", "text": str(value)}
        if kind is float:
            return {"type": "float", "text": repr(value).replace("nan", "NaN").replace("inf", "Infinity")}
        if id(value) in self.ancestors:
            return {"type": "cycle"}
        self.ancestors.append(id(value))
        encoded = self.container(value, kind) or self.other(value, self)
        self.ancestors.pop()
        return encoded

    def container(self, value, kind):
        name = kind.__name__
        if SEQUENCES.get(name) is kind and getattr(value, "maxlen", None) is None:
            return {"type": name, "items": self.items(value)}
        if kind is range:
            return {"type": name, "items": self.items([value.start, value.stop, value.step])}
        if MAPPINGS.get(name) is kind:
            return {"type": name, "entries": self.entries(value.items())}
        if kind is defaultdict and value.default_factory in FACTORIES.values():
            return {"type": name, "text": value.default_factory.__name__, "entries": self.entries(value.items())}
        return None

    def items(self, values):
        return [self.encode(each) for each in values]

    def entries(self, pairs):
        return [[self.encode(key), self.encode(value)] for key, value in pairs]


def decode(value, other):
    """`other` makes references, functions and pickled objects."""
    if not isinstance(value, dict):
        return value
    name = value["type"]
    if name == "float":
        return float(value["text"])
    if name == "bigint":
        return int(value["text"])
    if name in SEQUENCES:
        return SEQUENCES[name](decode(item, other) for item in value["items"])
    if name == "range":
        return range(*value["items"])
    if name == "iterator":
        return iter([decode(item, other) for item in value["items"]])
    if name in MAPPINGS or name == "defaultdict":
        entries = {decode(key, other): decode(each, other) for key, each in value["entries"]}
        return MAPPINGS[name](entries) if name in MAPPINGS else defaultdict(FACTORIES[value["text"]], entries)
    return other(value)


def is_namedtuple(value):
    return isinstance(value, tuple) and hasattr(value, "_fields")


def fields_of(value):
    """An object's attributes, without running its code."""
    slots = [
        (name, slot)
        for kind in type(value).__mro__
        if "__slots__" in vars(kind)
        for name, slot in vars(kind).items()
        if type(slot).__name__ == "member_descriptor"
    ]
    fields = {}
    for name, slot in [*slots, (None, None)]:
        try:
            fields.update({name: slot.__get__(value)} if slot else object.__getattribute__(value, "__dict__"))
        except AttributeError:
            pass
    return fields
