"""R0 of a network and where it comes from, against NumPy and SciPy."""

import numpy as np
import pytest
from scipy.integrate import solve_ivp
from scipy.linalg import expm
from support import model_of, shared

import wabah

TRAVEL = """index i, j: 1..{n}; m[i,j] = {m}; beta[i] = {beta}; P[i] = {P}; N[i] = S[i] + E[i] + I[i] + R[i]
dS[i]/dt = {births} - k*beta[i]*S[i]*I[i]/{mixing} - mu*S[i] + w*R[i] + sum(j, m[j,i]*S[j] - m[i,j]*S[i])
dE[i]/dt = k*beta[i]*S[i]*I[i]/{mixing} - (sigma + mu)*E[i] + sum(j, m[j,i]*E[j] - m[i,j]*E[i])
dI[i]/dt = sigma*E[i] - (gamma + mu)*I[i] + sum(j, m[j,i]*I[j])/2 - I[i]*sum(j, m[i,j])/2
dR[i]/dt = gamma*I[i] - (mu + w)*R[i] + sum(j, m[j,i]*R[j] - m[i,j]*R[i])
k = 1; mu = 0.02; w = 0.01; sigma = 0.3; gamma = 0.2; S[i](0) = P[i]; I[1](0) = 1"""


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
