import pytest

from fem.linear.choice import SOLVER_VARIABLE


@pytest.fixture(params=["pardiso", "scipy"])
def solver_name(request, monkeypatch):
    if request.param == "pardiso":
        pytest.importorskip("pypardiso")
    monkeypatch.setenv(SOLVER_VARIABLE, request.param)
    return request.param
