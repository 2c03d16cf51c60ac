"""The long form: `make audit`, or `python -m audit` with the folder `tests` on the path."""

import argparse
import sys
from collections import Counter
from multiprocessing import Pool

from audit.models import random_model
from audit.statements import CHECKS, audit


def audit_seed(seed):
    return seed, audit(random_model(seed), seed)


def report(outcomes):
    """Print each failure as it comes, and then the counts. Returns the exit status."""
    met, tried, failures, models = Counter(), Counter(), 0, 0
    for models, (seed, outcome) in enumerate(outcomes, 1):
        met += outcome.met
        tried += outcome.tried
        failures += len(outcome.failures)
        if outcome.failures:
            print(f"=== Seed {seed}", random_model(seed), *outcome.failures, sep="\n\n", end="\n\n", flush=True)
        if models % 100 == 0:
            print(f"{models} models, {failures} failures", file=sys.stderr)
    print(f"{'Statement':30}{'proved':>8}{'tried':>8}")
    for kind in CHECKS:
        print(f"{kind:30}{met[kind]:8}{tried[kind]:8}")
    untried = [kind for kind in CHECKS if met[kind] >= 10 and not tried[kind]]
    if untried:
        print(f"Never tried: {', '.join(untried)}")
    print(f"{models} models, {tried.total()} statements tried, {failures} failures")
    return 1 if failures or untried or not tried else 0


def main():
    parser = argparse.ArgumentParser(prog="audit", description="Try to break what Wabah proves about random models.")
    parser.add_argument("--models", type=int, default=3000, help="how many (default: %(default)s)")
    parser.add_argument("--seed", type=int, default=0, help="that of the first model (default: %(default)s)")
    parser.add_argument("--processes", type=int, default=1, help="how many (default: %(default)s)")
    options = parser.parse_args()
    seeds = range(options.seed, options.seed + options.models)
    if options.processes == 1:
        return report(map(audit_seed, seeds))
    with Pool(options.processes) as pool:
        return report(pool.imap(audit_seed, seeds))


if __name__ == "__main__":
    sys.exit(main())
