"""The terms of an indexed rate, and the model of one group that has the same terms.

Sums over an index and conditions on indices are linear, so they split term by term:

    sum_j (a_j - b_j) = sum_j a_j - sum_j b_j,        if(c, a, b) = a*[c] + b*[not c],

where [c] is 1 if c holds and 0 if not. Dropping every subscript then gives the *prototype*, a model of one group:
S[i]*sum(j, C[i,j]*I[j]) becomes S*C*I.
"""

from collections.abc import Mapping
from dataclasses import replace

from wabah.model.calculus import transform
from wabah.model.expression import ONE, ZERO, Expr, add, number, split_product, summands, symbol
from wabah.model.groups.grouped import Grouped, Rule, expressions
from wabah.model.groups.indexed import IndexedModel
from wabah.model.groups.names import family_of
from wabah.model.model import Model
from wabah.model.terms import distribute


def indicator(condition: Expr) -> Expr:
    return Expr("if", (condition, ONE, ZERO))


def terms_of(groups: Grouped, rule: Rule) -> list[Expr]:
    """With each sum over an index split too, and its sign in front."""
    assert isinstance(rule.value, Expr)

    def opened(node: Expr) -> list[Expr]:
        varying = {name for name in node.names if family_of(name) in groups.varying}
        return distribute(transform(node, split), varying, rule.name)

    def split(node: Expr) -> Expr | None:
        if node.op == "sum" and groups.families_in(node) & groups.varying:
            return add(_signed_sum(node.args[:-1], term) for term in opened(node.args[-1]))
        if node.op == "if" and node.args[0].names <= groups.axes.keys() and node != indicator(node.args[0]):
            condition, then, otherwise = node.args
            holds, fails = indicator(condition), Expr("if", (condition, ZERO, ONE))
            return add([term * holds for term in opened(then)] + [term * fails for term in opened(otherwise)])
        return None

    return opened(rule.value)


def _signed_sum(index_and_condition: tuple[Expr, ...], term: Expr) -> Expr:
    if split_product(term)[0] < 0:
        return -Expr("sum", (*index_and_condition, -term))
    return Expr("sum", (*index_and_condition, term))


def collapsed(groups: Grouped, root: Expr) -> Expr:
    """The expression if there were one group: no subscripts, and a sum is its one term."""

    def replace_node(node: Expr) -> Expr | None:
        if node.op == "sum":
            return collapsed(groups, node.args[-1])
        if node.op == "if" and node.args[0].names <= groups.axes.keys():
            return add(collapsed(groups, side) for side in node.args[1:])
        if node.op == "lag":
            return Expr("lag", (collapsed(groups, node.args[0]),), family_of(node.name))
        return symbol(family_of(node.name)) if node.name else None

    return transform(root, replace_node)


def prototype(indexed: IndexedModel) -> Model:
    """One group with the terms of every line, and tables as parameters with no value. It tells which classes are
    infected and which terms infect. Its own results are not the model's."""
    groups = indexed.groups

    def merged(terms: list[Expr]) -> Expr:
        return add(dict.fromkeys(part for term in terms for part in summands(collapsed(groups, term))))

    equations = {
        family: merged([term for rule in rules for term in terms_of(groups, rule)])
        for family, rules in groups.equations.items()
    }
    definitions = {
        family: merged([node for node in expressions(rules) if family not in groups.families_in(node)])
        for family, rules in groups.given.items()
        if family in groups.varying
    }
    constants = {name: value for name, value in indexed.given.items() if family_of(name) == name}
    return Model(
        equations,
        {name: value for name, value in constants.items() if not name.endswith("(0)")} | definitions,
        title=indexed.title,
        source=indexed.source,
        infected=groups.infected,
        new_infections={f: merged(expressions(rules)) for f, rules in groups.new_infections.items()},
        time=indexed.time,
        places={**indexed.places, **{f: rules[0].place for f, rules in groups.given.items() if rules[0].place}},
    )


def with_unit_tables(model: Model, groups: Grouped) -> Model:
    """The prototype with each table as 1, and each constant with one line as that line."""
    given: dict[str, Expr] = {}
    for family in (*groups.used, *groups.given):
        if family in groups.varying or family in model.given:
            continue
        nodes = expressions(groups.given.get(family, ()))
        if nodes and family not in groups.families_in(nodes[0]) and (nodes[0].names or not groups.shape(family)):
            given[family] = collapsed(groups, nodes[0])
        elif groups.shape(family):
            given[family] = number(1)
    ones: Mapping[str, Expr] = dict.fromkeys(groups.axes, ONE)
    return replace(model, given={**ones, **given, **model.given})
