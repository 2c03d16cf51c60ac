"""The displays and tables of a report that any proof or section may refer to."""

from wabah.messages import Reference, message
from wabah.model.expression import symbol

THE_MODEL = Reference("model", message("the equations of the model"))
# Where the model is analysed in fractions, THE_MODEL is their system, and this is the one that the user wrote.
THE_NUMBERS = Reference("numbers", message("the equations as they were written"))
THE_DEFINITIONS = Reference("definitions", message("the definitions in the model"))
THE_PARAMETERS = Reference("parameters", message("the table of parameters"))
THE_DISEASE_FREE_EQUILIBRIUM = Reference("disease-free", message("the formulas for the disease-free equilibrium"))
THE_ENDEMIC_EQUILIBRIUM = Reference("endemic", message("the formulas for the endemic equilibrium"))
THE_MATRICES_OF_R0 = Reference("next-generation", message("the matrices of the next-generation method"))
THE_FORMULA_FOR_R0 = Reference("r0", message("the formula for R0"))
THE_JACOBIAN = Reference("jacobian", message("the Jacobian matrix"))


def formulas_of_boundary_state(place: int) -> Reference:
    return Reference(f"boundary-{place}", message("the formulas for this equilibrium"))


def equation_of(name: str) -> Reference:
    """The row of the model for one class, such as (1b)."""
    return Reference(f"model {name}", message("the equation for {name}", name=symbol(name)))


THE_REGION = Reference("region", message("the definition of the invariant region"))
THE_THEOREM_ON_POSITIVITY = Reference("theorem-positivity", message("the theorem on positivity"))
THE_THEOREM_ON_BOUNDEDNESS = Reference("theorem-bounded", message("the theorem on boundedness"))
_THEOREMS = {
    "positivity": THE_THEOREM_ON_POSITIVITY.otherwise,
    "bounded": THE_THEOREM_ON_BOUNDEDNESS.otherwise,
    "well_posed": message("the theorem on existence and uniqueness"),
    "disease_free_local": message("the theorem on the local stability of the disease-free equilibrium"),
    "endemic_local": message("the theorem on the local stability of the endemic equilibrium"),
    "disease_free_global": message("the theorem on the global stability of the disease-free equilibrium"),
    "persistence": message("the theorem on uniform persistence"),
    "endemic_global": message("the theorem on the global stability of the endemic equilibrium"),
    "endemic_count": message("the theorem on the number of endemic equilibria"),
    "boundary_local": message("the theorem on the local stability of the boundary equilibrium"),
    "boundary_global": message("the theorem on the global stability of the boundary equilibrium"),
    "endemic_near_threshold": message("the theorem on the endemic equilibrium near the threshold"),
}


def theorem_on(subject: str) -> Reference:
    """For a `Subject` of the proofs, or its key."""
    return Reference(f"theorem-{subject}", _THEOREMS[subject])


def equilibrium_numbered(number: int) -> Reference:
    """One in the list of the analysis. A chapter calls it by its symbol."""
    return Reference(f"equilibrium-{number}", message("equilibrium {number}", number=number))
