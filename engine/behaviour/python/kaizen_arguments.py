"""Records the arguments that are of no standard type."""
import copy
import marshal
import sys
from types import BuiltinMethodType, CodeType, FunctionType, MethodType, ModuleType

from kaizen_values import Skip, fields_of, is_namedtuple

COPYABLE_ITERATORS = [type(iter(each)) for each in ([], (), range(0), "")]


def names_in(code):
    return {*code.co_names, *(name for each in code.co_consts if isinstance(each, CodeType) for name in names_in(each))}


def function(value, encoder):
    """A test's own function: its code, with the variables that it uses."""
    cells = [cell.cell_contents for cell in value.__closure__ or ()]
    used = [(name, value.__globals__[name]) for name in sorted(names_in(value.__code__)) if name in value.__globals__]
    return {
        "type": "function",
        "text": marshal.dumps(value.__code__).hex(),
        "items": encoder.items([value.__defaults__, value.__kwdefaults__, *cells]),
        "entries": encoder.entries(used),
    }


def is_own(path, root):
    return path.startswith(root + "/") and "-packages/" not in path


def is_foreign(kind, root):
    """Whether a class comes from Python or a dependency, and so is the same in old and new code."""
    file = getattr(sys.modules.get(kind.__module__), "__file__", None) or ""
    return kind.__module__ != "__main__" and not is_own(file, root)


def argument(value, encoder, reference_to, root):
    reference = reference_to(value)
    if reference:
        return {"type": "reference", **reference}
    if type(value) in COPYABLE_ITERATORS:
        return {"type": "iterator", "items": encoder.items(copy.copy(value))}
    if isinstance(value, ModuleType):
        return {"type": "module", "text": value.__name__}
    if isinstance(value, FunctionType) and (not is_foreign(value, root) or "<" in value.__qualname__):
        return function(value, encoder)
    if isinstance(value, BuiltinMethodType) and value.__name__ in ("append", "add"):
        return function(lambda *_: None, encoder)
    owner = reference_to(value.__self__) if isinstance(value, MethodType) else None
    if owner:
        return {"type": "reference", "from": owner["from"], "path": [*owner["path"], value.__name__]}
    made_by = reference_to(type(value))
    if made_by and (is_namedtuple(value) or not fields_of(value)):
        return {"type": "new", **made_by, "items": encoder.items(value if is_namedtuple(value) else ())}
    if not is_foreign(value if isinstance(value, type) else type(value), root):
        raise Skip("unrecordable")

    import pickle

    encoder.spend(getattr(value, "nbytes", 0) / 10)
    pickled = pickle.dumps(value)
    encoder.spend(len(pickled) / 10)
    return {"type": "pickle", "text": pickled.hex()}
