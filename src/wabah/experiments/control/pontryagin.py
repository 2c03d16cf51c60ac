"""The necessary conditions of Pontryagin's principle, in symbols (Lenhart and Workman, 2007)."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

from wabah.algebra.signs import Sign, Signs
from wabah.errors import InputError
from wabah.model.calculus import derivative, substitute, transform
from wabah.model.expression import TIME, ZERO, Expr, add, multiply, split_product, summands, symbol
from wabah.model.model import Model
from wabah.model.terms import canonical


@dataclass(frozen=True)
class Characterisation:
    """`slope` is the Hamiltonian's in the control. Where that is linear with a positive coefficient, `root` is its
    zero. Where it is free of the control, that is bang-bang; and otherwise it is given implicitly."""

    kind: Literal["explicit", "bang-bang", "implicit"]
    slope: Expr
    root: Expr | None = None


@dataclass(frozen=True)
class Conditions:
    """`names` has the adjoint of each class. The other mappings go by adjoint, and by control."""

    names: Mapping[str, str]
    hamiltonian: Expr
    rates: Mapping[str, Expr]
    ends: Mapping[str, Expr]
    controls: Mapping[str, Characterisation]


def require_problem(model: Model) -> None:
    if not model.controls or not (model.cost or model.final_cost):
        lacks = "no cost" if model.controls else "a cost and no control"
        raise InputError(f"The model has {lacks}.", "Add lines such as 'control u: 0 .. 1' and 'cost: I + w*u^2/2'.")
    costs = [model.expand(cost) for cost in (model.cost, model.final_cost) if cost]
    if model.delays or any("lag" in cost.ops for cost in costs):
        raise InputError("Optimal control with delays is not supported.", "Write the delay as a chain of classes.")
    for node in (*model.initial.values(), *([costs[-1]] if model.final_cost else [])):
        for name in node.names & model.controls.keys():
            raise InputError(
                f"An initial value or the final cost uses the control {name}.", "Use it in rates and in 'cost:'."
            )


def _collected(node: Expr, adjoints: list[str]) -> Expr:
    """With the terms that share a coefficient together, as in (lambda_E - lambda_S)*beta*I."""
    groups: dict[str, tuple[Expr, list[Expr]]] = {}
    free = substitute(node, dict.fromkeys(adjoints, ZERO))
    for name in adjoints:
        for term in summands(derivative(node, name)):
            size = -term if split_product(term)[0] < 0 else term
            groups.setdefault(canonical(size), (size, []))[1].append(symbol(name) if size is term else -symbol(name))
    terms = (
        -(size * add(-part for part in parts))
        if all(part.op == "neg" for part in parts)
        else size * add(sorted(parts, key=lambda part: part.op == "neg"))
        for size, parts in groups.values()
    )
    return add([free, *terms])


def conditions(model: Model) -> Conditions:
    taken = {*model.states, *model.parameters, *model.given}
    stem = next(
        stem for stem in ("lambda", "psi", "p", "adjoint") if not any(f"{stem}_{s}" in taken for s in model.states)
    )
    names = {state: f"{stem}_{state}" for state in model.states}
    moving = {TIME, *model.states, *model.controls}
    varying = {name: value for name in model.definitions if (value := model.expand(symbol(name))).names & moving}
    known = {canonical(value): symbol(name) for name, value in varying.items() if value.op == "add"}

    def opened(node: Expr) -> Expr:
        return substitute(node, varying)

    def shown(node: Expr) -> Expr:
        return transform(
            _collected(node, list(names.values())),
            lambda part: known.get(canonical(part)) if part.op == "add" else None,
        )

    hamiltonian = Expr(
        "add", (*summands(model.cost or ZERO), *(symbol(names[s]) * rate for s, rate in model.equations.items()))
    )
    whole, last = opened(hamiltonian), opened(model.final_cost or ZERO)
    rates = {names[state]: shown(-derivative(whole, state)) for state in model.states}
    ends = {names[state]: derivative(last, state) for state in model.states}
    controls = {}
    for name in model.controls:
        slope = derivative(whole, name)
        bend = derivative(slope, name)
        is_convex = bend != ZERO and name not in bend.names and _is_positive(bend, model)
        root = multiply([shown(-substitute(slope, {name: ZERO})), Expr("inv", (bend,))]) if is_convex else None
        kind: Literal["explicit", "bang-bang", "implicit"] = (
            "explicit" if root else "implicit" if name in slope.names else "bang-bang"
        )
        controls[name] = Characterisation(kind, shown(slope), root)
    return Conditions(names, hamiltonian, rates, ends, controls)


def _is_positive(node: Expr, model: Model) -> bool:
    node = model.expand(node)
    is_own = node.names <= {TIME, *model.states, *model.parameters} and all(
        model.values.get(name, 1) > 0 for name in node.names - model.controls.keys()
    )
    return is_own and node.names.isdisjoint(model.controls) and Signs((), ()).of(node) == Sign.POSITIVE
