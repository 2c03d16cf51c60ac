"""Substitution and differentiation of expressions.

Derivatives follow the sum, product and chain rules, with (u^v)' = v u^(v-1) u' + u^v log(u) v'.

A rate may have branches: abs, step, min, max and if. The branch is picked by the sign of a switching function g,
which is u for abs(u) and step(u), and u - v for min(u, v), max(u, v) and a comparison of u with v. The derivative is
taken branch by branch, so it is the true one only where no g is 0. Callers must check that.
"""

from collections.abc import Callable, Mapping, Sequence
from collections.abc import Set as AbstractSet

from wabah.model.expression import ONE, TIME, ZERO, Expr, add, call, multiply, rebuild, symbol


def transform(root: Expr, replace: Callable[[Expr], Expr | None], fold: bool = True) -> Expr:
    """Rebuild a tree from the top, taking `replace(node)` wherever that is not None and looking no deeper there.

    With `fold`, numbers are worked out on the way up, so that 0*x vanishes. Without it the form stays as written.
    """
    done: dict[Expr, Expr] = {}

    def visit(node: Expr) -> Expr:
        if node not in done:
            new = replace(node)
            if new is None:
                new = _with_args(node, [visit(arg) for arg in node.args], fold)
            done[node] = new
        return done[node]

    return visit(root)


def _with_args(node: Expr, args: list[Expr], fold: bool) -> Expr:
    if not args:
        return node
    if not fold and all(new is old for new, old in zip(args, node.args, strict=True)):
        return node
    if fold and node.op != "lag":
        return rebuild(node.op, args)
    return Expr(node.op, tuple(args), node.name)


def rename(root: Expr, names: Mapping[str, str]) -> Expr:
    """The same expression under other names. Unlike `substitute`, it keeps delays: x(t - tau) becomes y(t - tau)."""

    def replace(node: Expr) -> Expr | None:
        if not node.name:
            return None
        return Expr(node.op, tuple(rename(arg, names) for arg in node.args), names.get(node.name, node.name))

    return transform(root, replace, fold=False)


def substitute(root: Expr, values: Mapping[str, Expr], fold: bool = True) -> Expr:
    """Put expressions in place of names. A state that is replaced is replaced at every earlier time too."""

    def replace(node: Expr) -> Expr | None:
        if node.names.isdisjoint(values):
            return node
        return values.get(node.name) if node.name else None

    return transform(root, replace, fold)


def without_lags(root: Expr) -> Expr:
    """The expression along a constant solution, where x(t - tau) is x."""

    def replace(node: Expr) -> Expr | None:
        if "lag" not in node.ops:
            return node
        return symbol(node.name) if node.op == "lag" else None

    return transform(root, replace, fold=False)


def delayed(root: Expr, states: AbstractSet[str], delay: Expr) -> Expr:
    """The expression as it was `delay` earlier."""

    def replace(node: Expr) -> Expr | None:
        if node.op == "lag":
            return Expr("lag", (node.args[0] + delay,), node.name)
        if node.name in states:
            return Expr("lag", (delay,), node.name)
        return node - delay if node.name == TIME else None

    return transform(root, replace, fold=False)


def derivative(root: Expr, variable: str) -> Expr:
    """The partial derivative. A delayed state counts as a variable of its own, and a switch as flat on each side."""
    return directional(root, {variable: ONE})


def directional(root: Expr, direction: Mapping[str, Expr]) -> Expr:
    """The sum of v_i df/dx_i, where `direction` maps each x_i to v_i. With the rates as v, it is df/dt on solutions."""
    done: dict[Expr, Expr] = {}
    variables = frozenset(direction)

    def visit(node: Expr) -> Expr:
        if variables.isdisjoint(node.names) or node.op in ("lag", "step"):
            return ZERO
        if node not in done:
            done[node] = direction[node.name] if node.op == "name" else _differentiate(node, visit)
        return done[node]

    return visit(root)


def _differentiate(node: Expr, visit: Callable[[Expr], Expr]) -> Expr:
    args = node.args
    match node.op:
        case "add":
            return add(map(visit, args))
        case "mul":
            slopes = ((i, visit(arg)) for i, arg in enumerate(args))
            return add(multiply([*args[:i], slope, *args[i + 1 :]]) for i, slope in slopes if slope != ZERO)
        case "pow":
            base, exponent = args
            return exponent * base ** (exponent - 1) * visit(base) + node * call("log", base) * visit(exponent)
        case "if":
            return call("if", args[0], visit(args[1]), visit(args[2]))
        case "min" | "max":
            return call("if", call("<=" if node.op == "min" else ">=", *args), visit(args[0]), visit(args[1]))
    return _OUTER_SLOPE[node.op](args[0], node) * visit(args[0])


# dy/dx for y = f(x), as a function of x and y.
_OUTER_SLOPE: dict[str, Callable[[Expr, Expr], Expr]] = {
    "neg": lambda x, _: -ONE,
    "inv": lambda x, _: -ONE / x**2,
    "exp": lambda _, y: y,
    "log": lambda x, _: ONE / x,
    "sqrt": lambda _, y: ONE / (y * 2),
    "sin": lambda x, _: call("cos", x),
    "cos": lambda x, _: -call("sin", x),
    "tanh": lambda _, y: ONE - y**2,
    "abs": lambda x, _: call("if", call(">=", x, ZERO), ONE, -ONE),
}


def jacobian(rates: Sequence[Expr], variables: Sequence[str]) -> list[list[Expr]]:
    """The matrix with df_i/dx_j in row i and column j."""
    return [[derivative(rate, name) for name in variables] for rate in rates]


def switching_function(node: Expr) -> Expr | None:
    """The expression whose sign picks this node's branch, if it has branches."""
    if node.op in ("abs", "step"):
        return node.args[0]
    if node.op in ("min", "max", "<", "<=", ">", ">="):
        return node.args[0] - node.args[1]
    return None


def switching_functions(roots: Sequence[Expr]) -> list[Expr]:
    found = (switching_function(node) for root in roots for node in root.walk())
    return list(dict.fromkeys(function for function in found if function is not None))


def on_branch(node: Expr, sign: int) -> Expr:
    """What a switching node is where its switching function has this sign."""
    if node.op == "abs":
        return node.args[0] if sign >= 0 else -node.args[0]
    if node.op in ("min", "max"):
        larger, smaller = node.args if sign >= 0 else reversed(node.args)
        return larger if node.op == "max" else smaller
    holds = {"step": sign >= 0, ">=": sign >= 0, ">": sign > 0, "<=": sign <= 0, "<": sign < 0}[node.op]
    return ONE if holds else ZERO


def choose_branches(root: Expr, signs: Mapping[Expr, int]) -> Expr:
    """The expression where each of the given switching functions has the given sign."""

    def replace(node: Expr) -> Expr | None:
        function = switching_function(node)
        if function is None or function not in signs:
            return None
        return choose_branches(on_branch(node, signs[function]), signs)

    return transform(root, replace) if signs else root
