"""Imports one version of the changed files, with a probe in each function, statement and branch."""
import ast
import builtins
import importlib
import os
import sys
from importlib.machinery import SourceFileLoader
from importlib.util import spec_from_file_location

HIT = "_kaizen_hit_"
probes = []
hits = set()


class Probing(ast.NodeTransformer):
    def __init__(self, file):
        self.file = file

    def hit(self, node, is_function=False):
        first = min(each.lineno for each in [node, *getattr(node, "decorator_list", [])])
        probes.append({"file": self.file, "first": first, "last": node.end_lineno, "isFunction": is_function})
        return ast.copy_location(ast.Call(ast.Name(HIT, ast.Load()), [ast.Constant(len(probes) - 1)], []), node)

    def branch(self, node):
        return ast.BoolOp(ast.Or(), [self.hit(node), node])

    def block(self, owner, statements):
        is_function = isinstance(owner, (ast.FunctionDef, ast.AsyncFunctionDef))
        # A docstring and `from __future__` have to stay first.
        kept = 0
        for node in statements:
            is_text = isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant)
            if not is_text and getattr(node, "module", None) != "__future__":
                break
            kept += 1
        probed = statements[:kept] + ([ast.Expr(self.hit(owner, True))] if is_function else [])
        for node in statements[kept:]:
            is_definition = isinstance(node, (ast.FunctionDef, ast.AsyncFunctionDef))
            probed += [node] if is_definition else [ast.Expr(self.hit(node)), node]
        return probed

    def generic_visit(self, node):
        super().generic_visit(node)
        if isinstance(node, ast.IfExp):
            node.body, node.orelse = self.branch(node.body), self.branch(node.orelse)
        elif isinstance(node, ast.BoolOp):
            node.values[1:] = map(self.branch, node.values[1:])
        else:
            for field in ("body", "orelse", "finalbody"):
                statements = getattr(node, field, None)
                if statements and isinstance(statements, list):
                    setattr(node, field, self.block(node, statements))
        return node


class ChangedFiles:
    """Finds these files also where they are not on disk, since the change deletes them."""

    def __init__(self, root, texts):
        self.code = {}
        for file, text in texts.items():
            path = os.path.join(root, file)
            tree = ast.fix_missing_locations(Probing(file).visit(ast.parse(text, path)))
            self.code[path] = compile(tree, path, "exec", dont_inherit=True)

    def find_spec(self, name, folders=None, target=None):
        stems = [os.path.join(os.path.realpath(folder), name.rpartition(".")[2]) for folder in folders or sys.path]
        paths = (stem + ending for stem in stems for ending in ("/__init__.py", ".py"))
        path = next((each for each in paths if each in self.code), None)
        if not path or (not folders and name in getattr(sys, "stdlib_module_names", ())):
            return None
        loader = SourceFileLoader(name, path)
        loader.get_code = lambda _: self.code[path]
        return spec_from_file_location(name, path, loader=loader)


def install(root, texts):
    setattr(builtins, HIT, hits.add)
    sys.meta_path.insert(0, ChangedFiles(root, texts))


def import_file(root, file):
    """Imports a file under the name that its package, or else the search path, gives it."""
    path = os.path.join(root, file)
    top = os.path.dirname(path)
    while top != root and os.path.exists(os.path.join(top, "__init__.py")):
        top = os.path.dirname(top)
    # A package may do without __init__.py.
    holders = [each for each in sys.path if (top + "/").startswith(each + "/") and (each + "/").startswith(root + "/")]
    top = max(holders, key=len, default=top)
    if top not in sys.path:
        sys.path.insert(0, top)
    name = os.path.relpath(path, top)[: -len(".py")].replace("/__init__", "").replace("/", ".")
    return importlib.import_module(name)
