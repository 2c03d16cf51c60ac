"""The list of proof methods, in the order in which they are tried.

A new method is a file in this folder, a theorem in `checker/theorems/`, and a line in METHODS or BLOCK_METHODS.
"""

from dataclasses import dataclass

from wabah.analysis.proofs.method import Method
from wabah.analysis.proofs.methods.blocks import BlockEntry, Blocks
from wabah.analysis.proofs.methods.centre_manifold import CentreManifold
from wabah.analysis.proofs.methods.comparison import Comparison
from wabah.analysis.proofs.methods.delay_functional import DiseaseFreeFunctional, EndemicFunctional, FunctionalOnABlock
from wabah.analysis.proofs.methods.delay_threshold import DelayThreshold
from wabah.analysis.proofs.methods.exclusion import CompetitiveExclusion, RatioOfStrains
from wabah.analysis.proofs.methods.geometric.cooperative import Cooperative
from wabah.analysis.proofs.methods.geometric.dulac import Dulac, FittedDulac
from wabah.analysis.proofs.methods.geometric.li_muldowney import FittedLiMuldowney, LiMuldowney
from wabah.analysis.proofs.methods.geometric.phase_line import PhaseLine
from wabah.analysis.proofs.methods.linear_block import LinearBlock
from wabah.analysis.proofs.methods.linear_lyapunov import LinearLyapunov
from wabah.analysis.proofs.methods.nagumo import Nagumo
from wabah.analysis.proofs.methods.next_generation import NextGeneration
from wabah.analysis.proofs.methods.one_equation import ForceOfInfection
from wabah.analysis.proofs.methods.persistence import Persistence
from wabah.analysis.proofs.methods.picard_lindelof import PicardLindelof
from wabah.analysis.proofs.methods.routh_hurwitz import RouthHurwitz
from wabah.analysis.proofs.methods.semidefinite import Semidefinite
from wabah.analysis.proofs.methods.volterra_lyapunov import VolterraLyapunov, VolterraOnABlock
from wabah.analysis.proofs.subjects import Subject


@dataclass(frozen=True)
class Entry:
    """The `budget` is the algebra that the search may do for all parameters, where 1 is about a second's worth. With
    None it draws on the one that the first three subjects share."""

    subject: Subject
    method: Method
    budget: float | None = None


# For the parts into which `Blocks` splits the global stability of the endemic state.
BLOCK_METHODS = (
    # The cheap ones come first, and those for the given values alone last.
    BlockEntry(LinearBlock(), budget=0.3),
    BlockEntry(PhaseLine(), budget=0.3),
    BlockEntry(Cooperative(), budget=0.5),
    BlockEntry(VolterraOnABlock(), budget=1.0),
    BlockEntry(FunctionalOnABlock(), budget=1.5),
    BlockEntry(Dulac(), budget=0.7),
    BlockEntry(LiMuldowney(), budget=0.7),
    BlockEntry(Semidefinite(), budget=0.5),
    BlockEntry(FittedDulac(), budget=0.3),
    BlockEntry(FittedLiMuldowney(), budget=1.0),
)

METHODS = (
    Entry(Subject.POSITIVITY, Nagumo()),
    Entry(Subject.BOUNDED, Comparison()),
    Entry(Subject.WELL_POSED, PicardLindelof()),
    Entry(Subject.ENDEMIC_COUNT, ForceOfInfection(), budget=0.25),
    Entry(Subject.DISEASE_FREE_LOCAL, RouthHurwitz(), budget=1.0),
    Entry(Subject.DISEASE_FREE_LOCAL, NextGeneration(), budget=0.7),
    Entry(Subject.DISEASE_FREE_LOCAL, DelayThreshold(), budget=0.7),
    Entry(Subject.ENDEMIC_LOCAL, RouthHurwitz(), budget=2.0),
    Entry(Subject.DISEASE_FREE_GLOBAL, LinearLyapunov(), budget=1.5),
    Entry(Subject.DISEASE_FREE_GLOBAL, CompetitiveExclusion(), budget=0.5),
    Entry(Subject.DISEASE_FREE_GLOBAL, DiseaseFreeFunctional(), budget=1.5),
    Entry(Subject.PERSISTENCE, Persistence(), budget=1.0),
    Entry(Subject.ENDEMIC_GLOBAL, VolterraLyapunov(), budget=2.0),
    Entry(Subject.ENDEMIC_GLOBAL, CompetitiveExclusion(), budget=1.0),
    Entry(Subject.ENDEMIC_GLOBAL, EndemicFunctional(), budget=2.0),
    Entry(Subject.ENDEMIC_GLOBAL, Blocks(BLOCK_METHODS), budget=1.0),
    Entry(Subject.ENDEMIC_GLOBAL, VolterraLyapunov(for_long_formulas=True), budget=2.0),
    Entry(Subject.BOUNDARY_GLOBAL, CompetitiveExclusion(), budget=1.0),
    Entry(Subject.BOUNDARY_GLOBAL, RatioOfStrains(), budget=0.5),
    Entry(Subject.BOUNDARY_LOCAL, RouthHurwitz(), budget=0.5),
    Entry(Subject.ENDEMIC_NEAR_THRESHOLD, CentreManifold(), budget=0.15),
)
