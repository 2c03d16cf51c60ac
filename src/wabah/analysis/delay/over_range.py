"""The stability of an equilibrium over a range of delays, read from its branch with the delay as the parameter.

This serves where the equilibrium or its linearisation moves with the delay, as it does with a factor exp(-mu*tau). It
says nothing beyond the range, so it never claims stability for every delay.
"""

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from wabah.analysis.bifurcation.branches import TracedBranch
from wabah.analysis.bifurcation.tracing import End
from wabah.analysis.delay.verdicts import DelayVerdict, Switch
from wabah.analysis.status import Status
from wabah.messages import message


def verdict_over_range(verdict: DelayVerdict, branch: TracedBranch) -> DelayVerdict:
    """A branch with folds may pass one delay more than once; its stretches are then all taken together."""
    stability = branch.stability
    samples = [sample for sample in stability.samples if sample.roots.resolved] or stability.samples[:1]
    # A branch on which a class fades as the delay shrinks only approaches 0.
    nearly_zero = 1e-7 * branch.face.family.spans[0].high
    delays = [sample.value if sample.value > nearly_zero else 0.0 for sample in samples]
    stable = [stability.verdict(sample) for sample in samples]

    crossings = sorted(stability.crossings, key=lambda crossing: crossing.value)
    losses = [c.value for c in crossings if c.changes_stability and c.gained > 0 and c.type != "fold"]
    _, last_end = branch.trace.ends
    return replace(
        verdict,
        status=Status.UNDECIDED if set(stable) == {None} else Status.COMPUTED,
        for_all_delays=False if False in stable else None,
        critical=min(losses, default=None),
        switches=tuple(Switch(c.value, c.frequency or 0.0, int(np.sign(c.gained)), None) for c in crossings),
        stable_ranges=_stable_ranges(delays, stable),
        searched=(min(delays), max(delays)),
        decay=np.column_stack([delays, [sample.real_part(0) for sample in samples]]),
        reason="" if last_end == End.RANGE else message("there its branch ends: {reason}", reason=last_end.reason),
    )


def _stable_ranges(delays: Sequence[float], stable: Sequence[bool | None]) -> tuple[tuple[float, float], ...]:
    """A step counts as stable if one of its ends is, and neither is unstable. Such steps are joined where they meet."""
    runs: list[tuple[float, float]] = []
    for (start, end), verdicts in zip(pairwise(delays), pairwise(stable), strict=True):
        if True not in verdicts or False in verdicts:
            continue
        if runs and runs[-1][1] == start:
            runs[-1] = (runs[-1][0], end)
        else:
            runs.append((start, end))
    return tuple(sorted((min(run), max(run)) for run in runs))
