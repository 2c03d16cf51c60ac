"""The quantities of a sweep for a model with indices that is too large for exact algebra, one row at a time."""

from collections.abc import Sequence

import numpy as np

from wabah.analysis.groups.endemic import endemic_states, kind_of
from wabah.analysis.groups.response import threshold
from wabah.analysis.groups.stability import stability_at
from wabah.analysis.groups.structure import Structure
from wabah.analysis.groups.study import GroupStudy
from wabah.errors import InputError
from wabah.experiments.evaluator import Evaluator, Job
from wabah.experiments.quantities import OF_A_RUN, OF_EQUILIBRIA, OF_R0, Quantity, Results
from wabah.experiments.steady import record
from wabah.model.groups.indexed import IndexedModel
from wabah.simulation.groups.run import observer, simulate_groups
from wabah.simulation.problem import Array, Settings
from wabah.simulation.solution import Outcome


class GroupEvaluator(Evaluator):
    def __init__(self, job: Job) -> None:
        assert isinstance(job.model, IndexedModel)
        self.job, self._structure = job, Structure(job.model)
        self._study = GroupStudy(job.model, structure=self._structure)

    @property
    def chunk(self) -> int:
        return 8

    def warnings(self) -> list[str]:
        model, kinds = self._study.indexed, {q.kind for q in self.job.quantities}
        found = [*model.slips(), *(model.unset() if self.job.settings else ())]
        if model.depends_on_time and kinds & {*OF_R0, *OF_EQUILIBRIA}:
            found.append(
                f"The rates depend on time. R0 and equilibria are for the rates frozen at t = {model.start_time:g}."
            )
        return found + ["At this size the endemic states are those that a search finds."] * bool(
            kinds & {*OF_EQUILIBRIA}
        )

    def __call__(self, rows: Array) -> Results:
        results = Results(self.job.quantities, len(rows))
        for row, values in enumerate(rows.tolist()):
            try:
                self._fill(self._study.moved(dict(zip(self.job.varied, values, strict=True))), results, row)
            except InputError as error:
                results.note(row, error.cause.rstrip("."))
        return self._finished(results)

    def _fill(self, study: GroupStudy, results: Results, row: int) -> None:
        def value(q: Quantity, state: Array) -> float:
            return float(observer(study.network, [q.node], study.time)(state)[0])

        wanted = self.job.quantities
        for q in (q for q in wanted if q.kind == "constant"):
            results[q][row] = value(q, study.initial)
        for q in (q for q in wanted if q.kind in OF_R0):
            if not study.generation:
                results.note(row, f"no R0: {study.reason}")
            elif q.kind != "threshold":
                results[q][row] = study.r0 if q.kind == "R0" else value(q, study.disease_free)
            elif (found := threshold(study, q.node.name)) is not None:
                results[q][row] = found
            else:
                results.note(row, f"no value of {q.node.name} was found at which R0 = 1")
        if of_equilibria := [q for q in wanted if q.kind in OF_EQUILIBRIA]:
            states = [state for state in endemic_states(study) if kind_of(study, state) == "endemic"]
            needs_verdicts = len(states) > 1 or any(q.kind == "stable_endemic_count" for q in wanted)
            stable = [stability_at(study, state).stable if needs_verdicts else None for state in states]
            for q in of_equilibria:
                record(q, [value(q, state) for state in states], stable, results, row)
        if self.job.settings:
            self._fill_run(study.indexed, self.job.settings, [q for q in wanted if q.kind in OF_A_RUN], results, row)

    def _fill_run(
        self, indexed: IndexedModel, settings: Settings, wanted: Sequence[Quantity], results: Results, row: int
    ) -> None:
        shown = {q.name: q.node for q in wanted if q.kind not in ("total", "final_size")} or {"": wanted[0].node}
        integrals = {q.name: q.node for q in wanted if q.kind == "total"}
        run = simulate_groups(indexed, settings, 2, shown, self._structure.new, integrals)
        if run.loss:
            results.note(row, Outcome.UNDERFLOW.sentence(float(f"{run.loss.time:.3g}")))
            return
        results.note(row, run.stopped or "a class goes negative" * any("go negative" in w for w in run.warnings))
        for q in wanted if not run.stopped else ():
            if q.kind in ("total", "final_size"):
                results[q][row] = run.totals[q.name if q.kind == "total" else q.node.name]
            else:
                results[q][row] = run.series[q.name][-1] if q.kind == "final" else run.peak(q.name)[q.kind == "peak"]
        results.values[row, ~np.isfinite(results.values[row])] = np.nan
