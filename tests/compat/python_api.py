"""Compares the public names of two versions of a Python package."""

import ast
import importlib
import importlib.util
import inspect
import pkgutil
import sys
import uuid
from inspect import Parameter

POSITIONAL = (Parameter.POSITIONAL_ONLY, Parameter.POSITIONAL_OR_KEYWORD)
VARIADIC = (Parameter.VAR_POSITIONAL, Parameter.VAR_KEYWORD)


def load(folder):
    """Imports the package and its public modules, under a name that no other version has."""
    name = f"{folder.name}_{uuid.uuid4().hex}"
    spec = importlib.util.spec_from_file_location(name, folder / "__init__.py")
    package = sys.modules[name] = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(package)
    for module in pkgutil.iter_modules([str(folder)]):
        if not module.name.startswith("_"):
            importlib.import_module(f"{name}.{module.name}")
    return package


def is_public(name):
    return not name.startswith("_") or name.endswith("__")


def promised_names(owner):
    """A class's methods and attributes; a module's exports, functions, classes and submodules."""
    if inspect.isclass(owner):
        return {name for name, value in vars(owner).items() if not name.startswith("_")
                or (is_public(name) and inspect.isfunction(value))} | instance_attributes(owner)
    return {*getattr(owner, "__all__", ()), *(
        name for name, value in vars(owner).items() if not name.startswith("_") and (
            value.__name__.startswith(f"{owner.__name__}.") if inspect.ismodule(value) else
            callable(value) and getattr(value, "__module__", None) == owner.__name__))}


def instance_attributes(owner):
    """Those that the class, or a base in its package, assigns to `self` or declares."""
    if not inspect.isclass(owner):
        return set()
    names = set()
    for base in owner.__mro__:
        if base.__module__.partition(".")[0] == owner.__module__.partition(".")[0]:
            names |= {*vars(base).get("__annotations__", ()), *(
                node.attr for node in ast.walk(ast.parse(inspect.getsource(base)))
                if isinstance(node, ast.Attribute) and isinstance(node.ctx, ast.Store)
                and getattr(node.value, "id", None) == "self")}
    return set(filter(is_public, names))


def signature_changes(old_function, new_function):
    old, new = (inspect.signature(one).parameters for one in (old_function, new_function))
    for place, was in enumerate(old.values()):
        now = new.get(was.name)
        if was.kind in VARIADIC:
            if was.kind not in {one.kind for one in new.values()}:
                yield f"no longer takes {was}"
        elif now is None:
            yield f"has lost the parameter {was.name}"
        elif now.kind not in (was.kind, Parameter.POSITIONAL_OR_KEYWORD) or (
                was.kind in POSITIONAL and list(new).index(was.name) != place):
            yield f"has moved the parameter {was.name}"
        elif was.default is not Parameter.empty and now.default != was.default:
            yield f"has changed the default of {was.name}"
    for name, now in new.items():
        if name not in old and now.default is Parameter.empty and now.kind not in VARIADIC:
            yield f"needs the new parameter {name}"


def base_names(owner):
    return {base.__name__ for base in getattr(owner, "__mro__", ())[1:]}


def api_changes(old, new, path):
    if inspect.isfunction(old):
        if not callable(new):
            return [f"{path} can no longer be called"]
        return [f"{path} {change}" for change in signature_changes(old, new)]
    if not inspect.ismodule(old) and type(old) is not type:
        return []
    problems = [f"{path} no longer derives from {name}"
                for name in sorted(base_names(old) - base_names(new))]
    problems += [f"{path}.__all__ lacks {name}" for name in getattr(old, "__all__", ())
                 if name not in getattr(new, "__all__", ())]
    for name in sorted(promised_names(old)):
        if hasattr(new, name):
            problems += api_changes(getattr(old, name, None), getattr(new, name), f"{path}.{name}")
        elif inspect.isroutine(getattr(old, name, None)) or name not in instance_attributes(new):
            problems.append(f"{path}.{name} is missing")
    return problems
