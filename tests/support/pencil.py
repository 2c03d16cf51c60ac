"""A reader with a pencil: it parses the printed text of a proof with SymPy, and redoes each step at seeded points.

It shares no algebra with Wabah. It is told what the chapter prints before the proof (the equations, the named sums, R0
and the equilibrium), the hypotheses of the theorem, and where each step is said to hold. It takes every derivative
itself. The points have 60 digits, so an "=" that holds at a few of them is an identity.
"""

import random
import re
from collections import Counter

import mpmath
import sympy

from wabah.analysis.proofs import steps
from wabah.analysis.proofs.checked_steps import checked_steps
from wabah.analysis.statements.theorems import theorem_statement
from wabah.analysis.structure.letters import Role
from wabah.messages import Message
from wabah.report.document import Math
from wabah.report.sections.proof_steps import step_blocks

_RELATION = re.compile(r" (<=|>=|<|>|=) ")
_NAME = re.compile(r"(?<![\w.])[A-Za-z]\w*(?:\([0t]\))?'?")
_FUNCTIONS = {"exp": sympy.exp, "log": sympy.log, "sqrt": sympy.sqrt, "min": sympy.Min, "max": sympy.Max}
_POINTS, _TRIES, _TINY = 4, 4000, 1e-40


def redo(proofs, subject, change=lambda text: text):
    """Raises AssertionError at a false step, and else counts the relations that it checked. `change` is made to the
    text of each step before it is read."""
    with mpmath.workdps(60):
        return _Reader(proofs, subject, change).redo()


def _holds(excess, relation):
    if relation == "=":
        return abs(excess) < _TINY
    if mpmath.im(excess):
        return False
    excess = -excess if relation in ("<", "<=") else excess
    return excess > (_TINY if relation in ("<", ">") else -_TINY)


def _slots(said):
    for slot in said.slots.values():
        yield from _slots(slot) if isinstance(slot, Message) else [slot]


def _chains(equations):
    """The text of each chain in a display, put together again from its lines."""
    chains = []
    for row, (left, right) in enumerate(equations.rows):
        if left.text:
            chains.append(left.text)
        chains[-1] += f" {equations.relation(row)} {right.text}"
    return chains


def _printed(checked, blocks):
    """Each piece of the proof, with its text."""
    for step, block in zip(checked, blocks, strict=True):
        if isinstance(step, steps.Appendix):
            yield from _printed(step.steps, block.blocks)
        elif isinstance(step, steps.Display):
            yield from zip(step.rows, _chains(block), strict=True)
        elif isinstance(step, steps.Characteristic):
            yield step, block.rows[0][1].text
        elif isinstance(step, steps.Matrix):
            yield step, "; ".join(" | ".join(entry.text for entry in row) for row in block.rows)
        elif isinstance(step, Message):
            pairs = zip(_slots(step), _slots(block.content), strict=True)
            yield from ((slot, shown.text) for slot, shown in pairs if isinstance(shown, Math))


class _Reader:
    def __init__(self, proofs, subject, change):
        self.proof = proof = proofs.verdict(subject).proof
        self.system = system = proof.problem.system
        model, self.random, self.count = system.model, random.Random(1), Counter()
        self.functions, self.matrices = dict(_FUNCTIONS), {}
        self.classes = [sympy.Symbol(name) for name in system.states]
        self.meanings = {name: str(value) for name, value in (model.definitions | system.notation.named_sums).items()}
        self.meanings |= {f"{name}'": str(value) for name, value in model.equations.items()}
        self.free = {*model.parameters, *model.states, "t"}
        self.free |= {str(proof.letter(role)) for role in (Role.EIGENVALUE, Role.SCALE)}
        self.levels = set(proof.prover.levels) if proof.problem.kind and proof.theorem.setting.removed else set()
        self.free |= self.levels
        if proofs.r0.formula:
            self.meanings[system.notation.r0] = str(proofs.r0.formula)
        self.known = {}
        self.at_rest = {}
        if form := proof.problem.form:
            self.meanings |= {name: str(value) for name, value in form.where.items() if name not in self.meanings}
            self.at_rest = {sympy.Symbol(name): self.read(str(value)) for name, value in form.values.items()}
        elif proof.problem.state:
            self.at_rest = {sympy.Symbol(name): self.read(str(value)) for name, value in proof.problem.state.items()}
        # A theorem on stability is read on its level set.
        removed = proof.theorem.setting.removed if proof.problem.kind else {}
        self.removed = {sympy.Symbol(name): self.read(str(value)) for name, value in removed.items()}
        self.hypotheses = [str(own) for own in theorem_statement(proofs, subject, proof).hypotheses]
        self.parameters = self._parameters()
        pieces = _printed(checked_steps(proof).steps, step_blocks(proof))
        self.pieces = [(piece, change(text)) for piece, text in pieces]

    # Reading

    def read(self, text, variables=()):
        values = {}

        def placeholder(found):
            name = found[0]
            values[f"x{len(values)}_"] = self.functions.get(name) or self._meaning(name, variables)
            return f"x{len(values) - 1}_"

        return sympy.sympify(_NAME.sub(placeholder, text).replace("^", "**"), locals=values, rational=True)

    def _meaning(self, name, variables=()):
        if name in self.free or name in variables or name.endswith("(0)"):
            return sympy.Symbol(name)
        if name not in self.known:
            self.known[name] = self._worked_out(name)
        return self.known[name]

    def _worked_out(self, name):
        if name in self.meanings:
            return self.read(self.meanings[name])
        if name.endswith("'"):
            quantity = self._meaning(name[:-1])
            return sum(quantity.diff(x) * self._meaning(f"{x}'") for x in self.classes)
        base = re.sub("_(star|dfe)$", "", name)
        assert base != name, f"{name} is never defined"
        return self._meaning(base).xreplace(self.at_rest)

    def _learn(self, text):
        """A name that is new where it first stands on the left of "=" is defined there."""
        left, relation, first, *_ = _RELATION.split(text)
        if function := re.fullmatch(r"(\w+)\((\w+)\)", left):
            if function[2] != "t" and function[1] not in self.functions:
                self.functions[function[1]] = sympy.Lambda(sympy.Symbol(function[2]), self.read(first, [function[2]]))
        elif relation == "=" and left.isidentifier() and left not in self.free and not left.endswith(("_star", "_dfe")):
            self.meanings.setdefault(left, first)

    # Points

    def _test(self, conditions, values=None):
        """A function of a point, which says whether it meets these printed conditions."""
        parts = [_RELATION.split(condition) for condition in conditions]
        excesses = [self._function(self._there(self.read(a) - self.read(b), values)) for a, _, b in parts]
        return lambda point: all(_holds(f(point), part[1]) for f, part in zip(excesses, parts, strict=True))

    def _there(self, value, values):
        return sympy.sympify(value).xreplace(values or {}).xreplace(self.removed)

    @staticmethod
    def _function(value):
        names = sorted(sympy.sympify(value).free_symbols, key=str)
        compiled = sympy.lambdify(names, value, "mpmath", cse=True, dummify=True)
        return lambda point: compiled(*(point[str(name)] for name in names))

    def _draw(self, low, high):
        return mpmath.mpf(10) ** self.random.uniform(low, high)

    def _parameters(self):
        if not self.proof.general:
            given = {**self.system.model.exact_values, **self.proof.prover.known_levels}
            exact = {name: self.read(str(value)) for name, value in given.items()}
            return [{name: mpmath.mpf(value.p) / value.q for name, value in exact.items()}] * _POINTS
        meets, found = self._test(self.hypotheses), []
        for _ in range(_TRIES):
            point = {name: self._draw(-1, 1) for name in (*self.system.model.parameters, *sorted(self.levels))}
            if meets(point):
                found.append(point)
                if len(found) == _POINTS:
                    return found
        raise AssertionError(f"too few points meet {self.hypotheses}")

    def _points(self, meets):
        scale, eigenvalue = (str(self.proof.letter(role)) for role in (Role.SCALE, Role.EIGENVALUE))
        for parameters in self.parameters:
            for attempt in range(4 * _TRIES):
                # Between a cap on one class and a bound on the total, the other classes have little room.
                size, spread = self._draw(-3, 3), -1.5 if attempt < _TRIES / 10 else -4
                point = {name: size * self._draw(spread, 0) for name in self.system.states}
                point |= {**parameters, scale: self._draw(0, 0.3), eigenvalue: self._draw(-1, 1)}
                if meets(point):
                    yield point
                    break
            else:
                raise AssertionError("no state meets the conditions of a step")

    # Checking

    def redo(self):
        for piece, text in self.pieces:
            if isinstance(piece, steps.Let | steps.Chain):
                self._learn(text)
        for piece, text in self.pieces:
            if isinstance(piece, steps.Chain):
                self._check_chain(text, piece.where)
            elif isinstance(piece, steps.Matrix):
                self._check_matrix(str(piece.name), text)
            elif isinstance(piece, steps.Characteristic):
                self._check_polynomial(piece, text)
            elif isinstance(piece, steps.Solved):
                self._check_solution(piece, text)
        return self.count

    def _compare(self, left, relation, right, points, text):
        first, second = self._function(left), self._function(right)
        for point in points:
            a, b = first(point), second(point)
            assert _holds((a - b) / (1 + abs(a) + abs(b)), relation), f"false at '{relation}': {text}"
        self.count["=" if relation == "=" else "sign"] += 1

    def _check_chain(self, text, where):
        left, *rest = _RELATION.split(text)
        left, _, beside = left.partition("|")
        values = dict([beside.split("=")]) if beside else {name: str(value) for name, value in where.values.items()}
        values = {sympy.Symbol(name): self.read(value) for name, value in values.items()}
        sides = [self._there(self.read(side), values) for side in (left, *rest[1::2])]
        points = list(self._points(self._test(map(str, where.conditions), values)))
        for before, relation, after in zip(sides, rest[::2], sides[1:], strict=False):
            self._compare(before, relation, after, points, text)

    def _check_matrix(self, name, text):
        """The Jacobian of all the classes, or of the uninfected ones. Any other matrix is only read."""
        matrix = sympy.Matrix([[self.read(entry) for entry in row.split(" | ")] for row in text.split("; ")])
        self.matrices[name] = matrix
        if not self.at_rest:
            return
        classes = [x for x in self.classes if matrix.rows == len(self.classes) or str(x) not in self.system.infected]
        if len(self.matrices) > 1:
            (whole, *_), half = self.matrices.values(), matrix.rows
            options = [whole[:half, :half] + sign * whole[:half, half:] for sign in (1, -1)]
            expected = options[len(self.matrices) - 2]
        else:
            expected = sympy.Matrix([self._meaning(f"{x}'") for x in classes]).jacobian(classes).xreplace(self.at_rest)
        weights = [self.random.randint(1, 10**6) for _ in matrix]
        left, right = (sum(w * entry for w, entry in zip(weights, own, strict=True)) for own in (matrix, expected))
        self._compare(left, "=", right, self.parameters, text)

    def _check_polynomial(self, step, text):
        matrix, product = self.matrices[str(step.matrix)], self._function(self.read(text))
        entries = self._function(sympy.Tuple(*matrix))
        for point in self._points(lambda _: True):
            flat, size = entries(point), matrix.rows
            numbers = mpmath.matrix([list(flat[k * size : (k + 1) * size]) for k in range(size)])
            determinant = mpmath.det(point[step.variable.name] * mpmath.eye(size) - numbers)
            assert _holds(determinant / product(point) - 1, "="), f"not the characteristic polynomial: {text}"
        self.count["="] += 1

    def _check_solution(self, step, text):
        """It must solve the differential inequality that was displayed last for this total, taken as an equation."""
        total, t = step.total.name, sympy.Symbol("t")
        before = self.pieces[: [piece for piece, _ in self.pieces].index(step)]
        inequality = [own for piece, own in before if own.startswith(f"{total}' =")][-1]
        *_, relation, slope = _RELATION.split(inequality)
        _, own_relation, solution = _RELATION.split(text)
        solution = self.read(solution)
        assert relation in ("=", own_relation)
        expected = self.read(slope, [total]).xreplace({sympy.Symbol(total): solution})
        points = [{**point, "t": self._draw(-2, -1), f"{total}(0)": 3} for point in self._points(lambda _: True)]
        self._compare(solution.diff(t), "=", expected, points, text)
        self._compare(solution.subs(t, 0), "=", sympy.Integer(3), points, text)
