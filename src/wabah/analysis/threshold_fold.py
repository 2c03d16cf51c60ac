"""Where the branch of endemic states that leaves a backward bifurcation turns round."""

from collections.abc import Mapping

import numpy as np

from wabah.algebra.curves import CurvePoint
from wabah.analysis.bifurcation.branches import trace_branch
from wabah.analysis.bifurcation.face import face_of
from wabah.analysis.bifurcation.family import Family, Span
from wabah.analysis.bifurcation.normal_forms import NormalForms
from wabah.analysis.bifurcation.points import BranchSolution
from wabah.analysis.bifurcation.seeds import switch_branch
from wabah.analysis.study import Study
from wabah.errors import InputError

# A fold is sought within this factor of the threshold.
_FOLD_RANGE = 1e4


def nearest_fold(
    study: Study, parameter: str, threshold: float, state: Mapping[str, float]
) -> tuple[float, float | None] | None:
    """The parameter and R0 at the fold nearest to the threshold, on the branch of endemic states that starts there."""
    assert study.batch_r0
    low, high = sorted([threshold / _FOLD_RANGE, threshold * _FOLD_RANGE])
    try:
        family = Family(study.system.model, [Span(parameter, low, high)], study.system.frozen_at, with_delays=False)
    except InputError:
        return None
    disease_free = np.array([state[name] for name in family.states])
    face = face_of(family, disease_free)
    z = face.coordinates(disease_free, [threshold])
    branch_point = BranchSolution(face, CurvePoint(z, tangent=np.eye(len(z))[-1]))
    for seed in switch_branch(branch_point):
        crossings = trace_branch(seed, NormalForms(family)).stability.crossings
        if folds := [crossing.solution for crossing in crossings if crossing.type == "fold"]:
            nearest = min(folds, key=lambda fold: np.linalg.norm(fold.point.z - seed.point.z))
            r0 = float(study.batch_r0.moved(parameter, nearest.value).value[0])
            return nearest.value, None if np.isnan(r0) else r0
    return None
