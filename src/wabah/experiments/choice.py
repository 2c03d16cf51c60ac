"""The evaluator that suits a job."""

from wabah.experiments.evaluator import Evaluator, Job
from wabah.experiments.written_out import WrittenOutEvaluator
from wabah.model.groups.indexed import IndexedModel


def evaluator_for(job: Job, threads: int | None = None) -> Evaluator:
    if isinstance(job.model, IndexedModel):
        # Imported late, since SciPy's sparse matrices are slow to load.
        from wabah.experiments.groups import GroupEvaluator

        return GroupEvaluator(job)
    return WrittenOutEvaluator(job, threads)
