"""Seeded random compartment models, as text."""

import random
import re
from dataclasses import dataclass


@dataclass
class RandomModel:
    rates: dict
    values: dict
    initial: dict
    infected: list

    def text(self, seed=None):
        lines = [f"d{state}/dt = {rate}" for state, rate in self.rates.items()]
        lines += [f"{name} = {value}" for name, value in self.values.items()]
        lines += [f"{state}(0) = {value}" for state, value in self.initial.items()]
        if seed is not None:
            random.Random(seed).shuffle(lines)
        return "\n".join(lines)

    def renamed(self, seed):
        """With the names dealt out anew, so that S may become a rate and beta a class."""
        old = [*self.rates, *self.values]
        names = dict(zip(old, random.Random(seed).sample(old, len(old)), strict=True))

        def swap(text):
            return re.sub(r"[A-Za-z]\w*", lambda m: names.get(m[0], m[0]), text)

        return names, RandomModel(
            {names[state]: swap(rate) for state, rate in self.rates.items()},
            {names[name]: value for name, value in self.values.items()},
            {names[state]: value for state, value in self.initial.items()},
            [names[state] for state in self.infected],
        )


def random_model(seed):
    """Stages of infection with a random incidence, and perhaps a vaccine, waning, relapse, treatment or a vector."""
    pick = random.Random(seed)
    stages = [f"I{k}" for k in range(pick.randint(1, 3))]
    people = ["S", *stages, "R", *["V"] * (pick.random() < 0.4)]
    terms = {state: [f"-mu*{state}"] for state in people}
    terms["S"].append("+A")
    values = {"A": 10, "mu": pick.choice([0.02, 0.05, 0.1])}

    def rate(low=0.05, high=1.0):
        name = f"r{len(values)}"
        values[name] = round(pick.uniform(low, high), 3)
        return name

    def flow(source, target, term):
        terms[source].append(f"-{term}")
        terms.setdefault(target, []).append(f"+{term}")

    for source, target in zip(stages, [*stages[1:], "R"], strict=True):
        flow(source, target, f"{rate()}*{source}")
    terms[stages[-1]].append(f"-{rate(0.01, 0.1)}*{stages[-1]}")
    has_vector = pick.random() < 0.25
    carrier = "Y" if has_vector else stages[-1]
    scale = pick.choice(["/200", f"/({' + '.join(people)})", f"/(200 + {carrier})"])
    force = f"{rate(0.1, 2.5)}*{carrier}{scale}"
    flow("S", stages[0], f"{force}*S")
    if has_vector:
        terms |= {"X": ["+20", "-0.1*X"], "Y": ["-0.1*Y"]}
        flow("X", "Y", f"{rate()}*X*{stages[-1]}/200")
    if "V" in people:
        flow("S", "V", f"{rate(0.01, 0.2)}*S")
        flow("V", stages[0], f"{rate(0.05, 0.5)}*{force}*V")
    if pick.random() < 0.5:
        flow("R", "S", f"{rate(0.01, 0.3)}*R")
    if len(stages) > 1 and pick.random() < 0.4:
        flow(stages[-1], stages[0], f"{rate(0.01, 0.2)}*{stages[-1]}")
    if pick.random() < 0.4:
        flow(stages[-1], "R", f"{rate(0.5, 3)}*{stages[-1]}/(1 + {stages[-1]})")
    rates = {state: " ".join(parts) for state, parts in terms.items()}
    return RandomModel(rates, values, dict.fromkeys(rates, 10), stages + ["Y"] * has_vector)
