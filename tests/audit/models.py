"""Seeded random models of two to five classes, of the kinds found in papers, with the slips found there too."""

import random
import re

RATES = [0.05, 0.1, 0.1, 0.15, 0.2, 0.25, 0.3, 0.4, 0.5, 0.7, 1]
CONTACTS = [0.03, 0.07, 0.1, 0.2, 0.3, 0.5, 0.8, 1.3, 2, 3]
SHARES = [0.1, 0.25, 0.4, 0.5, 0.7, 0.9]
FACTORS = [0.2, 0.5, 0.8, 1, 1.5, 3, 10]


class Draft:
    """A model being written: the signed terms of each class, the values, and any other lines."""

    def __init__(self, seed):
        self.pick = random.Random(seed)
        self.terms = {}
        self.values = {}
        self.initial = {}
        self.lines = []

    def chance(self, probability):
        return self.pick.random() < probability

    def one_of(self, **weights):
        return self.pick.choices(list(weights), list(weights.values()))[0]

    def parameter(self, name, choices=RATES):
        self.values.setdefault(name, self.pick.choice(choices))
        return name

    def flow(self, source, target, term):
        """From one class to another. None stands for the world outside."""
        if source:
            self.terms.setdefault(source, []).append(f"- {term}")
        if target:
            self.terms.setdefault(target, []).append(f"+ {term}")

    def text(self):
        rates = {name: " ".join(terms).removeprefix("+ ") for name, terms in self.terms.items()}
        lines = [f"d{name}/dt = {rate}" for name, rate in rates.items()] + self.lines
        used = set(re.findall(r"\w+", " ".join([*lines, *map(str, self.initial.values())])))
        lines += [f"{name} = {value}" for name, value in self.values.items() if name in used]
        lines += [f"{name}(0) = {value}" for name, value in self.initial.items() if name in self.terms]
        return "\n".join(lines)


def random_model(seed):
    draft = Draft(seed)
    families = {one_host: 24, two_strains: 5, host_and_vector: 4, with_predator: 2, fractions: 4, with_total: 1}
    draft.pick.choices(list(families), list(families.values()))[0](draft)
    if len(draft.terms) < 5 and draft.chance(0.08):
        draft.flow(None, "C", f"{draft.parameter('q')}*I")
    if draft.chance(0.08):
        slip(draft)
    special_values(draft)
    if draft.chance(0.05):
        repeat_a_term(draft)
    return draft.text()


# Parts that the families share


def demography(draft, people):
    """Births and deaths. Returns the name of the death rate, or None for a closed population."""
    kind = draft.one_of(recruited=10, scaled=3, balanced=2, closed=3, logistic=2, crowded=1, growing=1)
    total = " + ".join(people)
    draft.initial |= {"S": draft.pick.choice([0.9, 0.9, 4, 9]), "I": draft.pick.choice([0.1, 1])}
    if kind == "closed":
        return None
    m = draft.parameter("m", [0.02, 0.05, 0.1, 0.1, 0.2])
    if kind == "recruited":
        draft.flow(None, "S", draft.parameter("A", [0.1, 0.2, 0.5, 1]))
    if kind == "scaled":
        draft.flow(None, "S", m)
    if kind == "balanced":
        draft.flow(None, "S", f"m*({total})")
    if kind == "growing":
        draft.flow(None, "S", f"{draft.parameter('a', [0.05, 0.1, 0.3])}*({total})")
    if kind == "logistic":
        crowd = draft.pick.choice(["S", f"({total})"])
        draft.flow(None, "S", f"{draft.parameter('a')}*S*(1 - {crowd}/{draft.parameter('K', [1, 5, 10])})")
    if kind == "crowded":
        draft.flow(None, "S", f"{draft.parameter('a')}*({total})")
    for name in people:
        if kind == "crowded":
            draft.flow(name, None, f"(m + {draft.parameter('z', [0.02, 0.1])}*({total}))*{name}")
        elif kind != "logistic" or name != "S" or draft.chance(0.5):
            draft.flow(name, None, f"m*{name}")
    return "m"


def force_of_infection(draft, people, carrier="I"):
    """The rate at which one susceptible is infected."""
    b = draft.parameter("b", CONTACTS)
    kind = draft.one_of(mass=24, standard=7, saturating=4, power=2, boosted=3, falling=1, capped=2, media=1, switched=1)
    if kind == "mass":
        return f"{b}*{carrier}"
    if kind == "standard":
        draft.lines.append(f"N = {' + '.join(people)}")
        return f"{b}*{carrier}/N"
    v = draft.parameter("v", FACTORS)
    n = draft.parameter("n", [0.5, 1, 1, 2, 2, 3])
    if kind == "saturating":
        return f"{b}*{carrier}/(1 + {v}*{draft.pick.choice([carrier, carrier, 'S', f'{carrier}^{n}'])})"
    if kind == "power":
        return f"{b}*{carrier}^{n}"
    if kind == "boosted":
        return f"{b}*{carrier}*(1 + {v}*{carrier}^{n})"
    if kind == "falling":
        return f"{b}*{carrier}*(1 - {v}*{carrier})"
    if kind == "capped":
        return f"{b}*{draft.pick.choice(['min', 'min', 'max'])}({carrier}, {v})"
    if kind == "media":
        return f"{b}*{carrier}*exp(-{v}*{carrier})"
    return f"if({carrier} > {draft.parameter('L', SHARES)}, {v}*{b}, {b})*{carrier}"


def treatment(draft, target):
    """Removal from I that is not proportional to I."""
    r, h = draft.parameter("r"), draft.parameter("h", FACTORS)
    terms = [
        *[f"{r}*I/(1 + {h}*I)"] * 4,
        f"min({r}*I, {h})",
        f"{r}*min(I, {h})",
        f"if(I < {h}, {r}*I, {r}*{h})",
        f"if(I > {h}, {r}*I, 0)",
        f"{r}*max(I - {h}, 0)",
        f"if(I > 0, {r}, 0)",
        f"if(I > 0, {r}*I, 0)",
        f"{r}*step(I - {h})",
        f"{r}*I^2",
        f"{r}*sqrt(I)",
        r,
    ]
    draft.flow("I", target, draft.pick.choice(terms))


def delayed(draft, term):
    """The term as it was a time tau ago, in I alone or in S too."""
    draft.parameter("tau", [0.5, 1, 2, 5])
    return re.sub(draft.pick.choice([r"\b(I)\b", r"\b([SI])\b"]), r"\1(t - tau)", term)


# The families


def one_host(draft):
    """SIS, SIR, SEIS or SEIR, with a few of the usual additions."""
    latent, immune = draft.chance(0.3), draft.chance(0.55)
    extra = draft.one_of(none=14, vaccine=3, shedding=2, awareness=1)
    people = ["S", *["E"] * latent, "I", *["R"] * immune, *["V"] * (extra == "vaccine")]
    first, recovered = "E" if latent else "I", "R" if immune else "S"
    births = demography(draft, people)
    force = force_of_infection(draft, people, "W" if extra == "shedding" and draft.chance(0.5) else "I")
    if extra == "shedding":
        draft.flow(None, "W", f"{draft.parameter('x')}*I")
        draft.flow("W", None, f"{draft.parameter('u')}*W")
        if "W" not in force:
            draft.flow("S", first, f"{draft.parameter('c', CONTACTS)}*W*S")
    if extra == "awareness":
        draft.flow(None, "M", f"{draft.parameter('x')}*I" + draft.pick.choice(["", "*(1 - M)"]))
        draft.flow("M", None, f"{draft.parameter('u')}*M")
        force += draft.pick.choice(["*(1 - M)", "/(1 + M)"])
    if latent and draft.chance(0.15):
        force = re.sub(r"\bI\b", draft.pick.choice([f"(I + {draft.parameter('y', SHARES)}*E)", "max(E, I)"]), force)
    infection(draft, f"{force}*S", first, births, other="I" if latent else recovered)
    if latent:
        draft.flow("E", "I", f"{draft.parameter('k')}*E")
    recovery = f"{draft.parameter('g')}*I"
    draft.flow("I", recovered, delayed(draft, recovery) if draft.chance(0.04) else recovery)
    if draft.chance(0.35 if births else 0.1):
        draft.flow("I", None, f"{draft.parameter('d')}*I")
    if draft.chance(0.22):
        treatment(draft, draft.pick.choice([recovered, recovered, None]))
    if births and draft.chance(0.1):
        share = draft.parameter("f", SHARES)
        draft.flow(draft.pick.choice(["S", "S", None]), first, f"{share}*{births}*I")
    if draft.chance(0.03):
        draft.flow(None, first, draft.parameter("j"))
    if immune and draft.chance(0.3 if births else 0.7):
        draft.flow("R", "S", f"{draft.parameter('w')}*R")
    if immune and draft.chance(0.2):
        draft.flow("R", first, f"{draft.parameter('s', FACTORS)}*{force}*R")
    if immune and draft.chance(0.08):
        draft.flow("R", "I", f"{draft.parameter('l')}*R")
    if latent and draft.chance(0.1):
        draft.flow("E", "I", f"{draft.parameter('o', FACTORS)}*b*E*I")
    if latent and draft.chance(0.08):
        for name in ["E", "I"]:
            draft.flow(name, None, f"{draft.parameter('e')}*{name}/(E + I)")
    if extra == "vaccine":
        draft.flow("S", "V", f"{draft.parameter('x')}*S")
        u = draft.parameter("u", SHARES)
        draft.flow("V", first, f"{draft.pick.choice([u, f'(1 - {u})'])}*{force}*V")
        if draft.chance(0.5):
            draft.flow("V", "S", f"{draft.parameter('c')}*V")


def infection(draft, incidence, first, births, other):
    """From S to the first infected class: at once, after a delay, or with a share that goes to another class."""
    kind = draft.one_of(plain=16, delayed=2, shared=2)
    if kind == "plain":
        draft.flow("S", first, incidence)
    if kind == "delayed":
        late = delayed(draft, incidence)
        draft.flow("S", None, draft.pick.choice([incidence, incidence, late]))
        draft.flow(None, first, f"exp(-m*tau)*{late}" if births and draft.chance(0.4) else late)
    if kind == "shared":
        p = draft.parameter("p", SHARES)
        draft.flow("S", None, incidence)
        draft.flow(None, first, f"{p}*{incidence}")
        draft.flow(None, other, f"(1 - {p})*{incidence}")


def two_strains(draft):
    """I and J compete for S, perhaps with superinfection or mutation."""
    people = ["S", "I", "J"]
    demography(draft, people)
    draft.initial["J"] = 0.5
    draft.flow("S", "I", f"{force_of_infection(draft, people)}*S")
    c = draft.parameter("c", CONTACTS)
    draft.flow("S", "J", draft.pick.choice([f"{c}*J*S", f"b*{c}*J*S"]))
    target = draft.pick.choice(["S", None])
    draft.flow("I", target, f"{draft.parameter('g')}*I")
    draft.flow("J", target, f"{draft.parameter('k')}*J")
    if draft.chance(0.3):
        draft.flow("I", "J", f"{draft.parameter('s', FACTORS)}*{c}*I*J")
    if draft.chance(0.2):
        draft.flow("I", "J", f"{draft.parameter('u')}*I")
    if draft.chance(0.35):
        treatment(draft, target)


def host_and_vector(draft):
    """Hosts S and I, and vectors X and Y; or the two shares of Ross and Macdonald."""
    b, c, g, u = draft.parameter("b", CONTACTS), draft.parameter("c", CONTACTS), *map(draft.parameter, "gu")
    if draft.chance(0.35):
        draft.initial |= {"I": 0.1, "Y": 0.1}
        draft.flow(None, "I", f"{b}*Y*(1 - I)")
        draft.flow("I", None, f"{g}*I")
        draft.flow(None, "Y", f"{c}*I*(1 - Y)")
        draft.flow("Y", None, f"{u}*Y")
        if draft.chance(0.3):
            treatment(draft, None)
        return
    demography(draft, ["S", "I"])
    draft.initial |= {"X": 2, "Y": 0.5}
    per_host = draft.pick.choice(["", "", "/(S + I)"])
    draft.flow("S", "I", f"{b}*S*Y{per_host}")
    draft.flow("I", draft.pick.choice(["S", None]), f"{g}*I")
    draft.flow("X", "Y", f"{c}*X*I{per_host}")
    births = [draft.parameter("B"), "B", f"{u}*(X + Y)", f"B*(X + Y)*(1 - (X + Y)/{draft.parameter('H', [2, 10])})"]
    draft.flow(None, "X", draft.pick.choice(births))
    draft.flow("X", None, f"{u}*X")
    draft.flow("Y", None, f"{u}*Y")


def with_predator(draft):
    """A disease of prey, of which P eats the healthy, the ill or both."""
    draft.initial |= {"S": 2, "I": 0.5, "P": 0.5}
    a, size = draft.parameter("a"), draft.parameter("K", [1, 5, 10])
    draft.flow(None, "S", draft.pick.choice([f"{a}*S*(1 - S/{size})", f"{a}*S*(1 - (S + I)/{size})", f"{a} - m*S"]))
    draft.flow("S", "I", f"{draft.parameter('b', CONTACTS)}*S*I")
    draft.flow("I", None, f"({draft.parameter('m')} + {draft.parameter('d')})*I")
    for prey in draft.pick.choice(["S", "I", "SI"]):
        eaten = f"{draft.parameter('c')}*{prey}*P"
        draft.flow(prey, None, eaten)
        draft.flow(None, "P", f"{draft.parameter('y', SHARES)}*{eaten}")
    draft.flow("P", None, f"{draft.parameter('u')}*P")


def fractions(draft):
    """SIRS in shares of the population, with S or R left out and written as 1 minus the others."""
    b, g, w, m = draft.parameter("b", CONTACTS), *map(draft.parameter, "gwm")
    draft.initial |= {"S": 0.9, "I": 0.1}
    force = draft.pick.choice([f"{b}*I", f"{b}*I", f"{b}*I*(1 + {draft.parameter('v', FACTORS)}*I)"])
    reinfection = f"{draft.parameter('s', FACTORS)}*{force}" if draft.chance(0.35) else None
    if draft.chance(0.5):
        draft.flow(None, "S", f"{m} - {m}*S + {w}*(1 - S - I)")
        draft.flow("S", "I", f"{force}*S")
        recovered = None
        if reinfection:
            draft.flow(None, "I", f"{reinfection}*(1 - S - I)")
    else:
        draft.flow(None, "I", f"{force}*(1 - I - R)")
        draft.flow("R", None, f"({w} + {m})*R")
        recovered = "R"
        if reinfection:
            draft.flow("R", "I", f"{reinfection}*R")
    draft.flow("I", recovered, f"{g}*I")
    draft.flow("I", None, f"{m}*I")
    if draft.chance(0.2):
        treatment(draft, recovered)


def with_total(draft):
    """SIR in which the population N has an equation of its own."""
    b, g, m, d = draft.parameter("b", CONTACTS), *map(draft.parameter, "gmd")
    draft.initial |= {"S": 9, "I": 1, "N": 10}
    births = draft.pick.choice([draft.parameter("A"), f"{m}*N"])
    draft.flow(None, "S", births)
    draft.flow("S", "I", f"{b}*S*I/N")
    draft.flow("I", "R", f"{g}*I")
    draft.flow(None, "N", births)
    for name in "SIRN":
        draft.flow(name, None, f"{m}*{name}")
    for name in "IN":
        draft.flow(name, None, f"{d}*I")


# What may befall any model


def slip(draft):
    """One term with the wrong sign, or with the wrong class in it."""
    name = draft.pick.choice(list(draft.terms))
    terms = draft.terms[name]
    k = draft.pick.randrange(len(terms))
    if draft.chance(0.3):
        terms[k] = {"+": "-", "-": "+"}[terms[k][0]] + terms[k][1:]
    else:
        terms[k] = re.sub(rf"\b{name}\b", draft.pick.choice(list(draft.terms)), terms[k])


def repeat_a_term(draft):
    """As a sum over neighbours does when it is written out."""
    terms = draft.terms["I"]
    terms.append(draft.pick.choice(terms))


def special_values(draft):
    """A rate of 0, two equal rates, a constant definition, an `assume:` line, or no values at all."""
    used = set(re.findall(r"\w+", " ".join(term for terms in draft.terms.values() for term in terms)))
    names = [name for name in draft.values if name in used and name not in ("n", "tau")]
    if len(names) < 2:
        return
    if draft.chance(0.18):
        draft.values[draft.pick.choice([name for name in names if name not in ("b", "K", "H")] or names)] = 0
    if draft.chance(0.12):
        first, second = draft.pick.sample(names, 2)
        draft.values[first] = draft.values[second] or draft.values[first]
    if draft.chance(0.25):
        likely = [name for name in names if name in ("s", "p", "u", "f", "v")]
        if likely and draft.chance(0.7):
            first, second = draft.pick.choice(likely), "1"
        else:
            first, second = draft.pick.sample(names, 2)
        below = draft.values[first] < draft.values.get(second, 1)
        if draft.chance(0.1):
            below = not below
        draft.lines.append(f"assume: {first} {draft.pick.choice(['<', '<='] if below else ['>', '>='])} {second}")
    if "b" in names and draft.chance(0.06):
        draft.values["b0"] = draft.values.pop("b")
        draft.lines.append(f"b = b0*(1 - {draft.parameter('eps', SHARES)})")
    if draft.chance(0.07):
        draft.values.clear()
        draft.initial.clear()
