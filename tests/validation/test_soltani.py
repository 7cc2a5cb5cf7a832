"""Soltani, Asgarian and Mohri (2014), Tables 1 to 8, and shell models. All inputs are inferred."""

import json
from pathlib import Path

import pytest

import haunch

CASES = json.loads((Path(__file__).parent / "data/member.json").read_text())


def solve(case, theory):
    results = haunch.solve(
        "member", outputs=case["output"], modes=case["mode"], theory=theory, **case["parameters"]
    )
    assert results.status == 1
    return results[case["output"]].sel(mode=case["mode"]).item()


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["id"])
def test_a_case(case):
    consistent = solve(case, "consistent")
    assert consistent == pytest.approx(case["computed"]["consistent"], rel=2e-6)  # of 7 digits
    assert solve(case, "soltani") == pytest.approx(case["computed"]["soltani"], rel=1e-3)
    if case.get("role") == "acceptance":
        published = case["published"][case["compare_with"]]
        assert consistent == pytest.approx(published, rel=case["tolerance"])
