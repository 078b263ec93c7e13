"""Read a printed stage, and write its instructions into the kernel that calls it.

numba's own front end would take ten times as long over these long, plain functions, and has no
type for a machine vector. A stage may hold only what the generator prints.
"""

import ast
import collections
import functools
import inspect
import operator
from collections.abc import Callable, Sequence
from typing import Any, TypeVar

from llvmlite import ir
from numba import types
from numba.core.typing import templates
from numba.extending import lower_builtin

from skebub.symbolic.machine.columns import Store
from skebub.symbolic.machine.control import Names, branch, choose, loop
from skebub.symbolic.machine.functions import power
from skebub.symbolic.machine.numbers import REAL, WORD, Builder, Number, builder, converted

_F = TypeVar("_F", bound=Callable[..., None])

_OPERATORS: dict[type, Callable[..., Any]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.USub: operator.neg,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.Pow: power,
    ast.Lt: operator.lt,
    ast.LtE: operator.le,
    ast.Gt: operator.gt,
    ast.GtE: operator.ge,
    ast.Eq: operator.eq,
    ast.NotEq: operator.ne,
    ast.And: operator.and_,
    ast.BitAnd: operator.and_,
    ast.Or: operator.or_,
    ast.BitOr: operator.or_,
    ast.Not: operator.invert,
    ast.Invert: operator.invert,
}
_BUILTINS = {"abs": abs, "int": lambda count: count, "len": operator.attrgetter("rows")}
_stages: set[Callable[..., None]] = set()


def stage(function: _F) -> _F:
    """Let kernels call a function of the month and some stores, each a memory and its bounds."""

    class Typing(templates.AbstractTemplate):
        key = function

        def generic(self, given: Any, keywords: Any) -> Any:
            return types.none(types.int64, *given[1:])

    @lower_builtin(function, types.int64, types.VarArg(types.Any))
    def lower(context: Any, code: Any, signature: Any, given: Any) -> Any:
        addresses = [
            context.make_array(kind)(context, code, code.extract_value(store, index)).data
            for kinds, store in zip(signature.args[1:], given[1:], strict=True)
            for index, kind in enumerate(kinds)
        ]
        code.call(_written(function, code.module), [given[0], *addresses])
        return context.get_dummy_value()

    templates.infer_global(function, types.Function(Typing))
    _stages.add(function)
    return function


def _written(function: Callable[..., None], module: Any) -> Any:
    """The stage as a function of an LLVM module. It is written once, however often it is called."""
    name = f"{function.__module__}.{function.__name__}"
    if name in module.globals:
        return module.globals[name]
    month, *stores = inspect.signature(function).parameters
    kinds = [WORD, *[REAL.as_pointer(), WORD.as_pointer()] * len(stores)]
    written = ir.Function(module, ir.FunctionType(ir.VoidType(), kinds), name)
    written.linkage = "internal"
    written.attributes.add("noinline")
    first, *addresses = written.args
    names: Names = {month: Number(first)}
    names |= {each: Store(each, *addresses[2 * at : 2 * at + 2]) for at, each in enumerate(stores)}

    code = Builder(written.append_basic_block())
    code.fuses = "LANES" in function.__globals__
    (definition,) = ast.parse(inspect.getsource(function)).body
    assert isinstance(definition, ast.FunctionDef)
    outer = builder.set(code)
    try:
        _Scope(names, function.__globals__, _BUILTINS).run(definition.body)
    finally:
        builder.reset(outer)
    code.ret_void()
    return written


class _Scope(collections.ChainMap[str, Any]):
    """Names, and the statements that set them. What a loop sets is lost, but for its totals."""

    def run(self, statements: Sequence[ast.stmt]) -> Names:
        for each in statements:
            self._take(each)
        return dict(self.maps[0])

    def _inner(self, names: Names | None = None) -> "_Scope":
        return _Scope({**self.maps[0], **(names or {})}, *self.maps[1:])

    def _take(self, statement: ast.stmt) -> None:
        match statement:
            case ast.Assign([ast.Name(name)], value):
                self[name] = self._value(value)
            case ast.Assign([ast.Tuple(names)], value):
                self.update(zip(map(ast.unparse, names), self._value(value), strict=True))
            case ast.Assign([target], value):
                self._place(target).set(self._value(value))
            case ast.AugAssign(ast.Name(name), ast.Add(), value):
                self[name] = self[name] + self._value(value)
            case ast.AugAssign(target, ast.Add(), value):
                self._place(target).add(self._value(value))
            case ast.If(test, then, otherwise):
                ways = (functools.partial(self._inner().run, each) for each in (then, otherwise))
                self.maps[0] = branch(self._value(test), *ways)
            case ast.For(ast.Name(name), ast.Call(ast.Name("range"), bounds), body):
                self._loop(name, list(map(self._value, bounds)), body)
            case ast.Expr(value):
                self._value(value)
            case _ if not isinstance(statement, ast.Pass):
                raise SyntaxError(f"a stage cannot hold: {ast.unparse(statement)}")

    def _loop(self, count: str, bounds: list[Any], body: Sequence[ast.stmt]) -> None:
        sums = (n for each in body for n in ast.walk(each) if isinstance(n, ast.AugAssign))
        added = {each.target.id for each in sums if isinstance(each.target, ast.Name)}
        totals = [name for name in self.maps[0] if name in added]

        def turn(*values: Number) -> list[Any]:
            names = self._inner(dict(zip([count, *totals], values, strict=True))).run(body)
            return [names[name] for name in totals]

        bounds = [0, *bounds, 1] if len(bounds) == 1 else [*bounds, 1][:3]
        self.update(zip(totals, loop(bounds, map(self.get, totals), turn), strict=True))

    def _place(self, node: ast.expr) -> Any:
        match node:
            case ast.Attribute(row, field):
                return self._value(row)(field)
            case ast.Subscript(ast.Attribute(row, field), month):
                return self._value(row)(field, self._value(month))
        raise SyntaxError(f"a stage cannot hold: {ast.unparse(node)}")

    def _value(self, node: ast.expr) -> Any:
        match node:
            case ast.Constant(value):
                return value
            case ast.Name(name):
                return self[name]
            case ast.BinOp(left, sign, right) | ast.Compare(left, [sign], [right]):
                return _OPERATORS[type(sign)](self._value(left), self._value(right))
            case ast.UnaryOp(sign, operand):
                return _OPERATORS[type(sign)](self._value(operand))
            case ast.BoolOp(sign, parts):
                return functools.reduce(_OPERATORS[type(sign)], map(self._value, parts))
            case ast.IfExp(test, then, otherwise):
                ways = (functools.partial(self._value, each) for each in (then, otherwise))
                return choose(self._value(test), *ways)
            case ast.Call(function, arguments):
                return _call(self._value(function), list(map(self._value, arguments)))
            case ast.Subscript(ast.Name(table), ast.Slice(first, ast.BinOp(_, _, width))) if first:
                return self[table][self._value(first) :: self._value(width)]
            case ast.Subscript(ast.Name(table), row):
                return self[table][self._value(row)]
        return self._place(node).get()


def _call(function: Callable[..., Any], arguments: list[Any]) -> Any:
    if function not in _stages:
        return function(*arguments)
    code, (month, *stores) = builder.get(), arguments
    addresses = [address for each in stores for address in (each.memory, each.bounds)]
    return code.call(_written(function, code.module), [converted(month, WORD), *addresses])
