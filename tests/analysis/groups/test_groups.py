"""Models with indices, against written-out ones and against NumPy and SciPy."""

import json
import re

import numpy as np
import pytest
from scipy import sparse
from scipy.integrate import solve_ivp
from scipy.linalg import expm
from support import model_of, shared

import wabah
from wabah.algebra import sparse as large
from wabah.model.groups import indexed

PAIRS = [("cities-transport", "seis-transport"), ("cities-delay", "seis-delay"), ("regions-routes", "seir-routes")]
TRAVEL = """index i, j: 1..{n}; m[i,j] = {m}; beta[i] = {beta}; P[i] = {P}; N[i] = S[i] + E[i] + I[i] + R[i]
dS[i]/dt = {births} - k*beta[i]*S[i]*I[i]/{mixing} - mu*S[i] + w*R[i] + sum(j, m[j,i]*S[j] - m[i,j]*S[i])
dE[i]/dt = k*beta[i]*S[i]*I[i]/{mixing} - (sigma + mu)*E[i] + sum(j, m[j,i]*E[j] - m[i,j]*E[i])
dI[i]/dt = sigma*E[i] - (gamma + mu)*I[i] + sum(j, m[j,i]*I[j])/2 - I[i]*sum(j, m[i,j])/2
dR[i]/dt = gamma*I[i] - (mu + w)*R[i] + sum(j, m[j,i]*R[j] - m[i,j]*R[i])
k = 1; mu = 0.02; w = 0.01; sigma = 0.3; gamma = 0.2; S[i](0) = P[i]; I[1](0) = 1"""


@pytest.fixture(params=["written out", "sparse"])
def either_way(request, monkeypatch):
    if request.param == "sparse":
        monkeypatch.setattr(indexed, "MOST_EXACT", 0)


def flat(name):
    return re.sub(r"[][]", "", name).replace(",", "_")


@pytest.mark.parametrize(("indexed", "plain"), PAIRS)
def test_the_indexed_examples_equal_the_written_out_ones(either_way, indexed, plain):
    first, second = wabah.load(indexed), wabah.load(plain)
    found, expected = (model.analyze(proofs=False) for model in (first, second))
    assert found.r0.value == pytest.approx(expected.r0.value, rel=1e-8)
    for equilibrium in found.equilibria:
        twin = next(e for e in expected.equilibria if e.kind == equilibrium.kind)
        assert {flat(n): x for n, x in equilibrium.state.items()} == pytest.approx(twin.state, rel=1e-7, abs=1e-9)
        assert equilibrium.stable == twin.stable
        assert equilibrium.eigenvalues[0].real == pytest.approx(twin.eigenvalues[0].real, rel=1e-5)
    assert [e.kind for e in found.equilibria] == ["disease-free", "endemic"]
    ours, theirs = first.simulate(50), second.simulate(50)
    for name in first.states:
        assert ours[name] == pytest.approx(theirs[flat(name)], rel=1e-5, abs=1e-6)
    assert ours.peak(first.states[-1])[1] == pytest.approx(theirs.peak(flat(first.states[-1]))[1], rel=1e-6)
    assert sum(ours.final_size.values()) == pytest.approx(sum(theirs.final_size.values()), rel=1e-6)


class Travel:
    """The model above in NumPy."""

    def __init__(self, seed):
        random = np.random.default_rng(seed)
        self.n, self.closed, self.mass_action = n, _, _ = random.integers(5, 12), seed % 2, seed % 3 == 0
        self.m = (random.random((n, n)) < 0.3) * random.uniform(0.01, 0.1, (n, n)).round(3) + 0.01 * np.roll(
            np.eye(n), 1, 1
        )
        np.fill_diagonal(self.m, 0)
        self.beta, self.P = random.uniform(0.1, 0.7, n).round(3), random.integers(200, 900, n).astype(float)
        words = {"births": "mu*N[i]" if self.closed else "mu*P[i]", "mixing": "500" if self.mass_action else "N[i]"}
        self.model = model_of(
            TRAVEL.format(n=n, m=self.m.tolist(), beta=self.beta.tolist(), P=self.P.tolist(), **words)
        )
        self.start = np.concatenate([self.P, np.zeros(n), np.eye(n)[0], np.zeros(n)])

    def rates(self, _, x):
        S, E, I, R = x.reshape(4, -1)  # noqa: E741
        N, move = S + E + I + R, self.m.T - np.diag(self.m.sum(axis=1))
        new = self.beta * S * I / (500 if self.mass_action else N)
        return np.concatenate([
            0.02 * (N if self.closed else self.P) - new - 0.02 * S + 0.01 * R + move @ S,
            new - 0.32 * E + move @ E, 0.3 * E - 0.22 * I + move @ I / 2, 0.2 * I - 0.03 * R + move @ R,
        ])  # fmt: skip

    def generation(self, m):
        one, move = np.eye(self.n), m.T - np.diag(m.sum(axis=1))
        healthy = (
            expm(move * 1e5) @ (self.P + one[0]) if self.closed else np.linalg.solve(0.02 * one - move, 0.02 * self.P)
        )
        contact = self.beta * (healthy / 500 if self.mass_action else 1)
        return np.diag(contact) @ np.linalg.inv(0.22 * one - move / 2) @ np.linalg.inv(0.32 * one - move) * 0.3


def radius(matrix):
    return np.abs(np.linalg.eigvals(matrix)).max()


@pytest.mark.parametrize("seed", range(6))
def test_a_random_network_against_numpy(seed):
    case = Travel(seed)
    data, K = case.model.analyze().to_dict(), case.generation(case.m)
    assert data["r0"]["value"] == pytest.approx(radius(K), rel=1e-7)
    assert not data["equilibria_complete"]
    assert "proved" not in {finding["status"] for finding in data["findings"]}
    assert data["threshold"]["value"] == pytest.approx(1 / radius(K), rel=1e-7)
    spread = data["spread"][0]
    assert [g["r0_isolated"] for g in spread["groups"]] == pytest.approx(np.diag(case.generation(0 * case.m)))
    for place, group in enumerate(spread["groups"]):
        own = np.diag(np.arange(case.n) == place) * 1.0
        assert group["share"] == pytest.approx((radius(K + 1e-6 * own @ K) / radius(K) - 1) / 1e-6, abs=1e-5)
        rest = K - own @ K
        expected = radius(own @ K @ np.linalg.inv(np.eye(case.n) - rest)) if radius(rest) < 1 else None
        assert group["type_reproduction_number"] == (expected and pytest.approx(expected, rel=1e-6))
    for link in spread["links"][:4]:
        change = np.zeros_like(case.m)
        change[int(link["row"]) - 1, int(link["column"]) - 1] = 1e-4
        up, down = (radius(case.generation(case.m * (1 + side * change))) for side in (1, -1))
        assert link["elasticity"] == pytest.approx((up - down) / 2e-4 / radius(K), abs=2e-5)
    solution = solve_ivp(case.rates, (0, 6000), case.start, "LSODA", [100, 6000], rtol=1e-11, atol=1e-11)
    run = case.model.simulate(100)
    assert [run[name][-1] for name in case.model.states] == pytest.approx(solution.y[:, 0], rel=1e-6)
    assert [e["stable"] for e in data["equilibria"]] == [False, True]
    assert list(data["equilibria"][1]["state"].values()) == pytest.approx(solution.y[:, 1], rel=1e-6)


@pytest.mark.parametrize("seed", range(3))
def test_the_iterative_methods_agree_with_the_dense_ones(seed, monkeypatch):
    random = np.random.default_rng(seed)
    size, blocks = 300, np.arange(300) // 3
    links = (
        sparse.random(size, size, 0.02, random_state=seed)
        + 0.1 * sparse.eye(size, k=1)
        + 0.1 * sparse.eye(size, k=1 - size)
    )
    leaving = sparse.diags(np.asarray(links.sum(axis=0)).ravel() + random.uniform(0.1, 1, size)) - links
    new = sparse.diags(random.random(size)).tocsr()
    expected = radius(new @ np.linalg.inv(leaving.toarray()))
    monkeypatch.setattr(large, "DENSE_UP_TO", 10)
    monkeypatch.setattr(large, "_CHEAP_FACTORS", 1)
    assert large.noda(new, leaving, blocks)[0] == pytest.approx(expected, rel=1e-9)
    assert leaving @ large.Solver(leaving, blocks)(np.ones(size)) == pytest.approx(np.ones(size))
    turning = sparse.kron(sparse.diags(random.uniform(1, 3, size // 2)), [[0, 1], [-1, 0]]) - leaving
    rightmost = np.linalg.eigvals(turning.toarray()).real.max()
    for margin in (-0.01, 0.01):
        found = large.leading_eigenvalues(turning + (margin - rightmost) * sparse.identity(size), blocks)
        assert found.resolved
        assert np.sign(found.values[0].real - np.sign(margin) * found.noise) == np.sign(margin)


def test_the_indonesian_contact_matrix(run, tmp_path):
    (tmp_path / "age.epi").write_text(f"""index i, j: 1 .. 16
        C[i, j] = table("{shared("data/indonesia_prem2021_contacts_all.csv").as_posix()}")
        N[i] = table("{shared("data/indonesia_population_2020.csv").as_posix()}", population)
        dS[i]/dt = -q*S[i]*sum(j, C[i, j]*I[j]/N[j])
        dI[i]/dt = q*S[i]*sum(j, C[i, j]*I[j]/N[j]) - gamma*I[i]
        S[i](0) = N[i]\n I[1](0) = 1\n q = 0.03\n gamma = 0.2""")
    r0 = json.loads(run("analyze", "age.epi", "--json").out)["r0"]
    assert r0["value"] == pytest.approx(15.779 * 0.03 / 0.2, rel=3e-5)
    assert re.fullmatch(r"15\.77[89]\d*\*q/gamma", r0["formula"])


def test_commuters_in_tyne_and_wear(tmp_path):
    flows, people = shared("data/tyne_wear_commuting_2011.csv"), shared("data/tyne_wear_population_2011.csv")
    (tmp_path / "m.epi").write_text(f"""index i, j, k: table("{people.as_posix()}")
        T[i, j] = table("{flows.as_posix()}")\n N[i] = table("{people.as_posix()}", population)
        P[i, j] = T[i, j]/sum(k, T[i, k])\n force[j] = beta[j]*sum(k, P[k, j]*I[k])/sum(k, P[k, j]*N[k])
        dS[i]/dt = -S[i]*sum(j, P[i, j]*force[j])\n dI[i]/dt = S[i]*sum(j, P[i, j]*force[j]) - gamma*I[i]
        beta[j] = 0.15\n beta[Newcastle upon Tyne] = 0.4\n gamma = 0.2\n S[i](0) = N[i]""")
    T, N = (np.genfromtxt(path, delimiter=",")[1:, 1:] for path in (flows, people))
    P, beta = T / T.sum(axis=1, keepdims=True), np.array([0.15, 0.4, 0.15, 0.15, 0.15])
    data = wabah.load(tmp_path / "m.epi").analyze(proofs=False).to_dict()
    assert data["r0"]["value"] == pytest.approx(radius(N * P @ np.diag(beta / (N.T @ P)[0]) @ P.T / 0.2))
    assert [group["r0_isolated"] for group in data["spread"][0]["groups"]] == pytest.approx(beta / 0.2)


def test_interventions_and_stiffness():
    lines = "index i: 1..20; dx[i]/dt = if(abs(t - 30*i) < 0.5, 1, 0); dy[i]/dt = 1e5*(cos(t/100) - y[i]); y[i](0) = 1"
    run = model_of(lines).simulate(1000)
    assert [run[f"x[{i}]"][-1] for i in (1, 20)] == pytest.approx([1, 1])
    assert run["y[7]"][-1] == pytest.approx(np.cos(10), abs=1e-6)


def test_a_delay_for_each_link_with_a_history():
    lines = "index i, j: 1..17; tau[i,j] = (i + j)/10; dx[i]/dt = sum(j != i, y[j](t - tau[i,j])); dy[i]/dt = 1"
    lines += "; history y[i] = t; y[i](0) = 0"
    assert model_of(lines).simulate(5)["x[2]"][-1] == pytest.approx(
        sum(12.5 - (2 + j) / 2 for j in range(1, 18) if j != 2)
    )


def alike(count, lines):
    """Equal patches on a ring, which behave as one patch does."""
    return model_of(
        f"index i, j: 1..{count}; m[i,j] = if(abs(i - j) == 1 or abs(i - j) == {count - 1}, 0.5, 0); {lines}"
    )


def test_a_backward_bifurcation():
    one = "dS/dt = 1 - beta*S*I - 0.1*S; dI/dt = beta*S*I - 0.2*I - I/(1 + 4*I); beta = 0.1; S(0) = 10"
    many = re.sub(r"\b(d?[SI])\b", r"\1[i]", one).replace("4*I[i])", "4*I[i]) + sum(j, m[i,j]*(I[j] - I[i]))")
    found, expected = (model.bifurcate({"beta": (0.02, 0.2)}).to_dict() for model in (alike(10, many), model_of(one)))
    assert [p["type"] for p in found["points"]] == [p["type"] for p in expected["points"]] == ["fold", "transcritical"]
    assert [p["value"] for p in found["points"]] == pytest.approx([p["value"] for p in expected["points"]], rel=1e-7)
    assert found["bistable"][0] == pytest.approx(expected["bistable"][0], rel=1e-6)


def test_a_critical_delay():
    lines = "dx[i]/dt = x[i]*(1 - x[i](t - tau)) + sum(j, m[i,j]*(x[j] - x[i])); tau = 1; infected: x; x[i](0) = 1"
    assert alike(17, lines).delay(to=3).to_dict()["equilibria"][-1]["critical"] == pytest.approx(np.pi / 2, rel=1e-7)


@pytest.mark.parametrize(
    "words",
    [
        "analyze --report r.html --parameter u[65+]",
        "simulate --plot p.png --out t.csv",
        "simulate --plot p.png --show I[a] --view multiples",
        "simulate --plot p.png --vary q=0.03,0.05 --vary I[1](0)=1,5",
        "simulate --plot p.png --phase S,I[65+] --method rk4 --step 0.5",
        "simulate --compare schools_closed",
        "sweep --vary q=0.01..0.05:3 --vary C[1,2]=1,2 --of R0,peak:I,final:R[65+],final_size,threshold:q --plot p.png",
        "sensitivity --of R0,peak:I",
        "bifurcate --plot p.png",
    ],
)
def test_the_commands_take_many_groups(run, words):
    command, *options = (word.replace("schools_", "schools ") for word in words.split())
    done = run(command, "ages-made-up", *options)
    assert done.status == 0, done.err
    assert "sum(b, C[a,b]*I[b]/N[b])" in done.out


def test_claims_at_size():
    found = wabah.load("ages-made-up").check(
        "R0 > 1", "R0 = q/gamma", "non-negative", "disease-free stable when R0 > 1"
    )
    assert [claim.verdict for claim in found.claims] == ["holds", "fails", "undecided", "fails"]


def test_without_values_the_blocks_still_come():
    found = model_of(
        "index i, j: 1..50; dS[i]/dt = -S[i]*sum(j, b[i,j]*I[j]); dI[i]/dt = S[i]*sum(j, b[i,j]*I[j]) - g[i]*I[i]"
    ).analyze()
    assert found.r0.reason == "there is no value for b and g"
    assert "F(I[i], I[k]) = S[i]*b[i,k]" in repr(found)
    assert "V(I[i], I[k]) = g[i]*delta[i,k]" in repr(found)
