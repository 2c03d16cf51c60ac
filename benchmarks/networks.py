"""Made-up travel networks of any size, with an SEIR model on each."""

from pathlib import Path

import numpy as np
from scipy.spatial import KDTree

MODEL = """title: SEIR on {count} made-up patches
index i, j: 1 .. {count}
m[i, j] = table("travel.csv", rate)
beta[i] = table("patches.csv", beta)
P[i] = table("patches.csv", population)
N[i] = S[i] + E[i] + I[i] + R[i]
out[i] = sum(j, m[i, j])
dS[i]/dt = mu*P[i] - k*beta[i]*S[i]*I[i]/N[i] - (mu + out[i])*S[i] + sum(j, m[j, i]*S[j])
dE[i]/dt = k*beta[i]*S[i]*I[i]/N[i] - (sigma + mu + out[i])*E[i] + sum(j, m[j, i]*E[j])
dI[i]/dt = sigma*E[i] - (gamma + mu + out[i])*I[i] + sum(j, m[j, i]*I[j])
dR[i]/dt = gamma*I[i] - (mu + out[i])*R[i] + sum(j, m[j, i]*R[j])
k = 1
mu = 1/(70*365)
sigma = 1/5
gamma = 1/7
S[i](0) = P[i] - I[i](0)
I[1](0) = 10
time: 0 .. 365 days
"""


def write_network(folder: Path, count: int, kind: str) -> Path:
    """Each patch is linked both ways to the five `nearest` on a map, or to three picked at `random`."""
    random = np.random.default_rng(count)
    points = random.random((count, 2))
    others = KDTree(points).query(points, 6)[1][:, 1:] if kind == "nearest" else random.integers(count, size=(count, 3))
    pairs = {(i, int(j)) for i, row in enumerate(others) for j in row if i != j}
    pairs |= {(j, i) for i, j in pairs}
    links = (f"{i + 1},{j + 1},{random.uniform(0.001, 0.005):.6f}\n" for i, j in sorted(pairs))
    (folder / "travel.csv").write_text("from,to,rate\n" + "".join(links))
    patches = (f"{i + 1},{random.uniform(0.08, 0.4):.5f},{random.integers(10**4, 10**6)}\n" for i in range(count))
    (folder / "patches.csv").write_text("patch,beta,population\n" + "".join(patches))
    (folder / "network.epi").write_text(MODEL.format(count=count))
    return folder / "network.epi"
