"""A model with indices, as a subclass of the ordinary model.

It may have 100,000 classes, so its equations are not written out. Commands still set values, name parameters and
check them as they do for any model, and this class answers those calls from the families.
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property

from wabah.errors import InputError, Place, closest, did_you_mean
from wabah.messages import advised, listing, message
from wabah.model.expression import TIME, ZERO, Expr, symbol
from wabah.model.groups.grouped import Data, Grouped, expressions, owner
from wabah.model.groups.names import family_of, some
from wabah.model.model import Model, initial_name

MOST_EXACT = 16


@dataclass(frozen=True, eq=False)
class IndexedModel(Model):
    """It has no `equations` of its own, and `given` holds only the constants without subscripts and the elements that
    were `exposed`. The rest is in `groups`."""

    exposed: tuple[str, ...] = ()
    reads_files: bool = False

    @property
    def groups(self) -> Grouped:
        assert self.grouped
        return self.grouped

    @property
    def is_small(self) -> bool:
        """Whether exact algebra on an equation for each class is worth its time."""
        return self.groups.count <= MOST_EXACT

    @cached_property
    def states(self) -> tuple[str, ...]:
        return tuple(name for family in self.groups.equations for name in self.groups.elements(family))

    @cached_property
    def initial(self) -> dict[str, Expr]:
        return {}

    @cached_property
    def _expansions(self) -> dict[str, Expr]:
        return Model({}, self.given, places=self.places)._expansions

    @cached_property
    def parameters(self) -> tuple[str, ...]:
        """The constants without subscripts that are not definitions, and then the exposed elements."""
        groups = self.groups
        valued = [name for name, value in self.given.items() if not value.names]
        scalars = [
            name
            for name in (*groups.used, *groups.given)
            if not groups.shape(name) and name not in groups.varying and (name in valued or name not in groups.given)
        ]
        return tuple(name for name in dict.fromkeys([*scalars, *valued]) if not name.endswith("(0)"))

    @cached_property
    def delays(self) -> tuple[Expr, ...]:
        return tuple(dict.fromkeys(node.args[0] for node in self.groups.rate_parts() if node.op == "lag"))

    @property
    def depends_on_time(self) -> bool:
        return any(node.name == TIME for node in self.groups.rate_parts())

    @property
    def unvalued(self) -> list[str]:
        """The families that a run needs and that no line gives."""
        groups = self.groups
        return [f for f in groups.used if f not in groups.given and f not in groups.varying and not f.endswith("(0)")]

    def slips(self) -> list[str]:
        """What is allowed but may not be meant."""
        groups = self.groups
        lines = (*groups.equations.values(), *groups.given.values(), *groups.history.values())
        nodes = [node for rules in lines for node in expressions(rules)] + self.costs
        used = {family for node in nodes for family in groups.families_in(node)}
        idle = [f for f in groups.given if f not in used and f not in groups.varying and not f.endswith("(0)")]
        slips: list[str] = [
            advised(message("{name} has no value.", name=name), message("Did you mean {word}?", word=slip))
            for name in self.unvalued
            if (slip := closest(name, idle))
        ]
        if idle and not slips:
            slips.append(message("No equation uses {names}.", names=listing(idle)))
        return [*self.doubts, *slips]

    def unset(self) -> list[str]:
        """A warning about the classes that have no line for all their initial values."""
        groups, names = self.groups, []
        for family in groups.equations:
            rules = groups.given.get(initial_name(family), ())
            if not any(len(rule.left.indices) == len(rule.left.subscripts) for rule in rules):
                names.append(initial_name(groups.general(family)))
        return [message("Where {names} is not given, it is taken as 0.", names=listing(names, "or"))] if names else []

    def regrouped(self, groups: Grouped) -> "IndexedModel":
        """With these groups, and `given` brought up to date from them."""
        given: dict[str, Expr] = {}
        for family, rules in groups.given.items():
            value = rules[-1].value
            if isinstance(value, Expr) and not groups.shape(family) and family not in groups.varying:
                uses_subscripts = "sum" in value.ops or any(groups.shape(used) for used in groups.reached([value]))
                if not uses_subscripts:
                    given[family] = value
        for name in self.exposed:
            reference = groups.reference(name)
            rule = owner(groups.given.get(reference.family, ()), [s.shift for s in reference.subscripts])
            value = rule.value if rule else ZERO
            if isinstance(value, Data):
                value = value.at(groups.position(name))
            is_known = reference.family in groups.given or reference.family.endswith("(0)")
            if is_known and not value.names:
                given[name] = value
        return replace(self, grouped=groups, given=given)

    def exposing(self, names: Iterable[str]) -> "IndexedModel":
        """With these elements as parameters of their own."""
        elements = [name for name in names if family_of(name) != name and name not in self.exposed]
        return replace(self, exposed=(*self.exposed, *elements)).regrouped(self.groups) if elements else self

    def require_parameter(self, name: str) -> None:
        groups, family = self.groups, family_of(name)
        if groups.shape(family) and family not in groups.varying:
            if name == family or groups.reference(name).indices:
                remedy = message(
                    "Name one, such as {element}. To move them all, give them a common factor: "
                    "write k*{name} in the equations, with k = 1.",
                    element=groups.element_at(family, 0),
                    name=groups.general(family),
                )
                cause = message("{name} stands for {size:,} values.", name=name, size=groups.size(family))
                raise InputError(cause, remedy)
        elif name not in self.parameters:
            super().require_parameter(name)

    def require_settable(self, changes: Mapping[str, Expr], places: Mapping[str, Place]) -> None:
        groups = self.groups
        settable = {*groups.used, *groups.given, *self.controls, *map(initial_name, groups.equations)} - {TIME}
        for name, value in changes.items():
            if family_of(name) in groups.equations:
                remedy = message("To set its initial value, write {initial}.", initial=initial_name(name))
                raise InputError(message("{name} is a class, not a parameter.", name=name), remedy, places.get(name))
            used = groups.families_in(symbol(name) + value)
            if unknown := min(used - settable - groups.varying, default=None):
                known = message("Its parameters are {parameters}.", parameters=some(sorted(settable - groups.varying)))
                cause = message("The model has no parameter {name}.", name=unknown)
                raise InputError(cause, did_you_mean(unknown, settable, known), places.get(name))

    def with_values(self, changes: Mapping[str, Expr], places: Mapping[str, Place] | None = None) -> "IndexedModel":
        self.require_settable(changes, places or {})
        changed = self.regrouped(self.groups.with_values(changes, places or {}))
        return replace(changed, places={**self.places, **(places or {})}).checked()

    def checked(self) -> "IndexedModel":
        Model({}, self.given, places=self.places).checked()
        for family, rules in self.groups.given.items():
            if family.endswith("(0)") and family in self.groups.varying:
                cause = message("An initial value cannot depend on what changes with time.")
                remedy = message(
                    "Use numbers, parameters and other initial values such as I[i](0); a total needs a parameter."
                )
                raise InputError(cause, remedy, rules[-1].place)
        for delay in self.delays:
            if self.groups.families_in(delay) & self.groups.varying:
                cause = message("A delay is not constant.")
                remedy = message("Use a number or a parameter.")
                raise InputError(cause, remedy, self.places.get(min(delay.names)))
        return self


def as_indexed(model: Model) -> IndexedModel:
    """For a model that has indices and is not written out."""
    assert isinstance(model, IndexedModel)
    return model
