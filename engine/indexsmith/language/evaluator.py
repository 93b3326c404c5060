"""A checked syntax tree to a function of a frame."""

from __future__ import annotations

from fractions import Fraction
from functools import lru_cache

import numpy as np

from indexsmith.exact import Flags
from indexsmith.language import arithmetic
from indexsmith.language.arithmetic import CHAINED, Program
from indexsmith.language.operations import ARITHMETIC, COMPARISONS, among, negate, select, single
from indexsmith.language.scope import Frame, Missing, Thunk, Value, attempt
from indexsmith.language.syntax import (
    Binary,
    Call,
    Choice,
    Defined,
    Listing,
    Literal,
    Name,
    Node,
    Unary,
    bare,
    walk,
)

_PURE = ("round", "floor", "ceil", "abs", "min", "max", "sqrt", "ln", "exp")


@lru_cache(maxsize=8192)
def program(node: Node) -> Program:
    """Equal trees share one program."""
    node = bare(node)
    run = _program(node)
    return _once(run) if not isinstance(node, Literal) and _is_constant(node) else run


def _in_chain(node: Node) -> Program:
    """The program of an operand of arithmetic or of a comparison. See `arithmetic`."""
    node = bare(node)
    if _is_constant(node):
        return _once(arithmetic.operand(program(node)))
    if isinstance(node, Binary) and node.operator in CHAINED:
        return _chain(node)
    return (
        arithmetic.named_operand(node.name) if isinstance(node, Name) else arithmetic.operand(program(node))
    )


def _chain(node: Binary) -> Program:
    return arithmetic.link(node.operator, _in_chain(node.left), _in_chain(node.right))


def _is_constant(node: Node) -> bool:
    return all(map(_is_fixed, walk(node)))


def _is_fixed(node: Node) -> bool:
    """Whether a node's own work is the same in every scope. That on a date may depend on the calendar."""
    if isinstance(node, Call):
        return node.name in _PURE
    return node.kind != "date" if isinstance(node, Literal) else not isinstance(node, Name)


def _once(run: Program) -> Program:
    values: list[Value] = []

    def remembered(frame: Frame) -> Value:
        if not values:
            values.append(run(frame))
        return values[0]

    return remembered


def _name(name: str) -> Program:
    def run(frame: Frame) -> Value:
        value = frame.scope.get(name)
        return value if type(value) is Fraction else frame.present(value, name)

    return run


def _program(node: Node) -> Program:
    match node:
        case Literal(value=value):
            return lambda frame: value
        case Name():
            return _name(node.name)
        case Defined():
            return program(node.body)
        case Listing():
            items = [program(item) for item in node.items]
            return lambda frame: tuple(single(item(frame)) for item in items)
        case Unary():
            operand = program(node.operand)
            if node.operator == "not":
                return lambda frame: negate(operand(frame))
            return lambda frame: -operand(frame)
        case Choice():
            return _choice(program(node.condition), program(node.then), program(node.otherwise))
        case Binary() if node.operator in CHAINED:
            return arithmetic.result(_chain(node))
        case Binary() if node.operator in COMPARISONS:
            return arithmetic.comparison(node.operator, _in_chain(node.left), _in_chain(node.right))
        case Binary():
            return _binary(node.operator, program(node.left), program(node.right))
        case Call():
            return _call(node)


def _binary(sign: str, left: Program, right: Program) -> Program:
    match sign:
        case "and":
            return _choice(left, right, lambda frame: False)
        case "or":
            return _choice(left, lambda frame: True, right)
        case "otherwise":
            return _fallback(left, right)
        case "in":
            return lambda frame: among(left(frame), right(frame))
        case "not in":
            return lambda frame: negate(among(left(frame), right(frame)))
    apply = ARITHMETIC[sign]
    return lambda frame: apply(frame, left(frame), right(frame))


def _branch(frame: Frame, mask: Flags, run: Program) -> Value:
    """The value for the members in `mask`; None if none of them has one."""
    active = frame.within(mask)
    if not active.any():
        return None
    try:
        return run(frame.moved(frame.scope, active, frame.gaps))
    except Missing:
        if frame.gaps is None:
            raise
        frame.gaps.append(active)
        return None


def _joined(frame: Frame, mask: Flags, chosen: Value, other: Value, fallback: Program) -> Value:
    if chosen is None and other is None:
        return fallback(frame)  # no member counts, so any value of the right kind will do
    return other if chosen is None else chosen if other is None else select(mask, chosen, other)


def _choice(condition: Program, then: Program, otherwise: Program) -> Program:
    def run(frame: Frame) -> Value:
        mask = condition(frame)
        if type(mask) is bool or not isinstance(mask, np.ndarray):
            return then(frame) if mask else otherwise(frame)
        return _joined(frame, mask, _branch(frame, mask, then), _branch(frame, ~mask, otherwise), otherwise)

    return run


def _fallback(first: Program, second: Program) -> Program:
    def run(frame: Frame) -> Value:
        value, lacking = attempt(first, frame, frame.scope, frame.active)
        if not isinstance(lacking, np.ndarray):
            return second(frame) if lacking else value
        kept = value if frame.within(~lacking).any() else None
        return _joined(frame, lacking, _branch(frame, lacking, second), kept, second)

    return run


def _call(node: Call) -> Program:
    function, name = node.function, node.name
    parameters = [
        function.parameters[min(n, len(function.parameters) - 1)] for n in range(len(node.arguments))
    ]
    arguments = [
        _argument(node, a, p.deferred, p.single) for a, p in zip(node.arguments, parameters, strict=True)
    ]
    if function.groups:
        per = _argument(node, node.per, True, False) if node.per else lambda frame: None
        arguments.insert(0, per)
    if function.run and len(arguments) == 2:  # as most are; it spares a list
        run, (first, second) = function.run, arguments
        return lambda frame: run(frame, first(frame), second(frame))
    if function.run:
        return lambda frame: function.run(frame, *[argument(frame) for argument in arguments])
    return lambda frame: frame.present(getattr(frame.scope, name)(*[each(frame) for each in arguments]), name)


def _argument(call: Call, node: Node, deferred: bool, one: bool) -> Program:
    run = program(node)
    if deferred:
        return lambda frame: Thunk(run, frame, node, call)
    return (lambda frame: single(run(frame))) if one else run
