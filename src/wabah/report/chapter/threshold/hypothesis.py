"""What the theorem of Castillo-Chavez and Song (2004) needs of the Jacobian, and how far that is established."""

from wabah.analysis.structure.letters import Role
from wabah.analysis.threshold import Threshold
from wabah.analysis.threshold_spectrum import PerronFrobenius, by_perron_frobenius, holds_numerically
from wabah.messages import Message, listing, message, sentences
from wabah.report.chapter.writing import Writing
from wabah.report.document import equal, notation, variable


def hypothesis(writing: Writing, threshold: Threshold) -> Message:
    system, r0 = writing.system, writing.analysis.reproduction
    words = [
        message(
            "The theorem needs the Jacobian {jacobian} at the disease-free equilibrium to have there the simple "
            "eigenvalue 0, and all its other eigenvalues to have negative real parts.",
            jacobian=writing.letter(Role.JACOBIAN),
        )
    ]
    if system.totals:
        words.append(message("Here the conserved totals are held fixed."))
    if system.has_delay:
        words.append(message("Here the delays are left out."))
    shown = by_perron_frobenius(system, r0)
    if shown:
        words += _by_blocks(writing, shown)
    if shown and (threshold.value is None or _holds_at_the_threshold(writing, threshold, shown)):
        return sentences(*words)
    holds = holds_numerically(system, r0, threshold)
    if holds:
        words.append(message("With the other values as given, this was checked numerically."))
    elif holds is None:
        words.append(message("This has not been checked at the given values, and what follows assumes it."))
    else:
        words.append(
            message(
                "With the other values as given, another eigenvalue is found numerically to have a positive real part. "
                "So what follows gives the side on which endemic equilibria exist, and not their stability."
            )
        )
    return sentences(*words)


def _holds_at_the_threshold(writing: Writing, threshold: Threshold, shown: PerronFrobenius) -> bool:
    assert threshold.value is not None
    is_met = writing.system.moved({threshold.parameter: threshold.value}).premises.is_met
    return all(map(is_met, shown.premises.hypotheses))


def _by_blocks(writing: Writing, shown: PerronFrobenius) -> list[Message]:
    new, transitions = writing.letter(Role.NEW_INFECTIONS), writing.letter(Role.TRANSITIONS)
    difference = notation(f"{new.text} - {transitions.text}", f"{new.latex} - {transitions.latex}")
    if len(shown.block) == len(writing.system.infected):
        infected = message(
            "The matrix is block triangular. Its block {difference} for the infected classes is irreducible and has no "
            "negative entry off its diagonal.",
            difference=difference,
        )
        rest = None
    else:
        infected = message(
            "The matrix is block triangular. The block of {difference} for {classes} is irreducible and has no "
            "negative entry off its diagonal.",
            difference=difference,
            classes=listing(map(variable, shown.block)),
        )
        rest = message(
            "The blocks for the other infected classes have no new infections, and are stable because the eigenvalues "
            "of {transitions} have positive real parts.",
            transitions=transitions,
        )
    perron = message(
        "By the Perron-Frobenius theorem, the rightmost eigenvalue of that block is real and simple, and it is 0 "
        "because {at_one}.",
        at_one=equal(writing.r0, notation("1")),
    )
    uninfected = message(
        "The block for the uninfected classes is stable, which is condition A5 of the next-generation method."
    )
    holds = writing.sentence(message("So the hypothesis holds at the threshold"), shown.premises.for_all(shown), True)
    return [infected, perron, *([rest] if rest else []), uninfected, holds]
