"""Stability against a delay as plain data for JSON, and as the rows of a table."""

from collections.abc import Iterator, Sequence
from dataclasses import asdict
from typing import Any

from wabah.analysis.delay.characteristic import Factor
from wabah.analysis.delay.verdicts import DelayAnalysis, DelayVerdict
from wabah.formats.csv_out import Cell
from wabah.report.data import FORMAT, conditions_data, model_data, plain
from wabah.report.sections.delay.equations import Letters


def delay_data(analysis: DelayAnalysis) -> dict[str, Any]:
    letters = Letters.of(analysis)
    data = {
        "format": FORMAT,
        "model": model_data(analysis.model),
        "parameter": analysis.parameter,
        "equilibria": [_verdict(verdict, letters) for verdict in analysis.verdicts],
        "unfinished": analysis.unfinished,
        "warnings": analysis.warnings,
        **conditions_data(analysis.conditions),
    }
    return dict(plain(data))


def _verdict(verdict: DelayVerdict, letters: Letters) -> dict[str, Any]:
    return {
        "kind": verdict.kind,
        "state": verdict.state,
        "critical": verdict.critical,
        "stable_for_all_delays": verdict.for_all_delays,
        "status": verdict.status,
        "reason": verdict.reason or None,
        "searched": verdict.searched,
        "stable_ranges": verdict.stable_ranges,
        "crossings": [asdict(switch) for switch in verdict.switches],
        "stable": verdict.stability.stable if verdict.stability else None,
        "roots": verdict.stability.eigenvalues if verdict.stability else [],
        "factors": [_factor(factor, letters) for factor in verdict.numbers],
        "factor_formulas": [_factor(factor, letters) for factor in verdict.formulas],
    }


def _factor(factor: Factor, letters: Letters) -> dict[str, Any]:
    return {
        "equation": letters.quasipolynomial(factor),
        "power": factor.order,
        "frequency_polynomial": letters.frequency_polynomial(factor) if factor.frequency else None,
        "sign_changes": factor.sign_changes,
        "positive_roots": factor.positive_roots,
    }


def delay_rows(analysis: DelayAnalysis) -> Iterator[Sequence[Cell]]:
    yield ["equilibrium", "kind", analysis.parameter, "rightmost real part"]  # not prose
    for number, verdict in enumerate(analysis.verdicts, 1):
        for delay, real_part in verdict.decay_rates(analysis.end).tolist():
            yield [number, verdict.kind, delay, real_part]
