"""The evaluator that suits a job."""

from wabah.experiments.evaluator import Evaluator, Job
from wabah.model.groups.indexed import IndexedModel


def evaluator_for(job: Job, threads: int | None = None) -> Evaluator:
    if isinstance(job.model, IndexedModel):
        from wabah.experiments.groups import GroupEvaluator

        return GroupEvaluator(job)
    return Evaluator(job, threads)
