"""The audit of one model: each proved statement goes to the check for its id."""

import random
import re
import traceback
from collections import Counter
from dataclasses import dataclass, field

import wabah
from audit import bifurcation_checks, equilibrium_checks, global_checks, region_checks, reproduction_checks
from audit.outcomes import Broken, Inconclusive
from audit.system import System

CHECKS = {
    "r0.formula": reproduction_checks.r0_formula,
    "r0.absent": reproduction_checks.r0_absent,
    "r0.strain.K": reproduction_checks.strain_number,
    "equilibrium.K.invasion.K": reproduction_checks.invasion_number,
    "r0.side": reproduction_checks.r0_side,
    "bifurcation.direction": bifurcation_checks.direction,
    "disease_free.absent": equilibrium_checks.disease_free_absent,
    "equilibria.count": equilibrium_checks.count,
    "equilibrium.K.existence": equilibrium_checks.existence,
    "equilibrium.K.stability": equilibrium_checks.stability,
    "persistence_below_threshold": equilibrium_checks.persistence_below_threshold,
    "positivity": region_checks.positivity,
    "bounded": region_checks.bounded,
    "well_posed": region_checks.well_posed,
    "disease_free_local": equilibrium_checks.disease_free_local,
    "endemic_local": equilibrium_checks.endemic_local,
    "disease_free_global": global_checks.global_stability,
    "persistence": global_checks.persistence,
    "endemic_global": global_checks.global_stability,
    "endemic_count": equilibrium_checks.endemic_count,
    "endemic_near_threshold": bifurcation_checks.stable_near_threshold,
    "boundary_local": equilibrium_checks.boundary_local,
    "boundary_global": global_checks.global_stability,
    "boundary_global.verdict": global_checks.refutation,
    "positivity.verdict": region_checks.positivity_refutation,
    "disease_free_global.verdict": global_checks.refutation,
    "endemic_global.verdict": global_checks.refutation,
}
DRAWS = 12  # of the parameters, for a statement about all of them


class Statement:
    """A finding of the JSON, with its conditions read. Its `kind` is its id with K for a number."""

    def __init__(self, system, finding):
        self.id, self.text, self.scope = finding["id"], finding["text"], finding["scope"]
        self.kind = kind_of(finding)
        self.numbers = [int(part) for part in self.id.split(".") if part.isdigit()]
        self.hypotheses = system.hypotheses(finding["hypotheses"])
        self.region = system.region(finding["region"])
        self.limits = system.region(finding["while"])

    def says(self, meanings):
        """The meaning of the first of these phrases that is in the text."""
        for phrase, meaning in meanings.items():
            if phrase in self.text:
                return meaning
        raise ValueError(f"the text has none of {list(meanings)}")


def kind_of(finding):
    return re.sub(r"\.\d+", ".K", finding["id"])


@dataclass
class Outcome:
    """The statements met and those really tried, by kind, and a message for each failure."""

    met: Counter = field(default_factory=Counter)
    tried: Counter = field(default_factory=Counter)
    failures: list = field(default_factory=list)


def audit(text, seed=0):
    try:
        result = wabah.parse(text).analyze().to_dict()
    except Exception:
        return Outcome(failures=[f"The product crashed.\n{traceback.format_exc()}"])
    return audit_result(text, result, seed)


def audit_result(text, result, seed=0, draws=DRAWS):
    outcome = Outcome()
    proved = [finding for finding in result["findings"] if finding["status"] == "proved"]
    for finding in proved:
        if kind_of(finding) not in CHECKS:
            outcome.failures.append(f"{finding['id']}: the audit has no check for this id.\n{finding['text']}")
    if result["fractions"]:  # the statements are about other equations than those in the text
        return outcome
    system = System(text, result)
    for finding in proved:
        kind = kind_of(finding)
        if kind not in CHECKS:
            continue
        outcome.met[kind] += 1
        heading = f"{finding['id']}: {finding['text']}\nHypotheses {finding['hypotheses']}, region {finding['region']}"
        try:
            outcome.tried[kind] += _try(system, Statement(system, finding), seed, draws)
        except Broken as counterexample:
            outcome.tried[kind] += 1
            outcome.failures.append(f"{heading}\nBroken: {counterexample}")
        except Exception:
            outcome.failures.append(f"{heading}\nThe audit could not follow this.\n{traceback.format_exc()}")
    return outcome


def _try(system, statement, seed, draws):
    """Whether any draw led to a conclusion."""
    for hypothesis in statement.hypotheses:
        if statement.scope == "all" and hypothesis.text not in statement.text:
            raise Broken(f"the sentence leaves out {hypothesis.text}")
    pick = random.Random(f"{seed} {statement.id}")
    samples_states = statement.id in ("positivity", "bounded", "well_posed")
    tried = False
    for _ in range(draws if statement.scope == "all" or samples_states else 1):
        try:
            CHECKS[statement.kind](system, statement, pick)
        except Inconclusive:
            continue
        tried = True
    return tried
