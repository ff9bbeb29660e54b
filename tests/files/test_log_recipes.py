"""The recipes of docs/estimation.md, on logs in which two secrets lie three standard deviations apart."""

import json
import re
import shlex

import numpy as np
import pytest
from samples import ROOT
from scipy.stats import norm

RECIPES = re.findall(r"(?m)\| `leakgames (estimate .*)` \|$", (ROOT / "docs/estimation.md").read_text())
RANDOM = np.random.default_rng(0)
CLASSES = RANDOM.permuted(np.tile([0, 1], (400, 1)), axis=1).ravel().tolist()
RUNS = [(secret, round(RANDOM.normal(20 + 3 * secret), 3)) for secret in CLASSES]
TIMES = [[time for secret, time in RUNS if secret == own] for own in (0, 1)]


def k6(secret, time):
    return f"http_reqs,1,1.0,GET,s{secret}\nhttp_req_duration,1,{time},GET,s{secret}\nvus,1,1.0,,"


def entry(secret, time):
    return {"time": 50, "request": {"method": "GET", "url": f"https://x.test/{secret}"}, "timings": {"wait": time}}


def request(url, time):
    return f'192.0.2.1 - - [01/Jan/2026:00:00:00 +0000] "GET {url} HTTP/1.1" 200 5 "-" "curl" {time:.3f}'


LOGS = {
    "valid.txt": [f"0m{time}s" for time in TIMES[0]],
    "invalid.txt": [f"0m{time}s" for time in TIMES[1]],
    "times.json": [json.dumps({"results": [{"command": f"check {n}", "times": TIMES[n]} for n in (0, 1)]})],
    "measurements.csv": [f"{row // 2},{secret},{time}" for row, (secret, time) in enumerate(RUNS)],
    "timing.csv": ["valid,invalid", *(f"{first},{second}" for first, second in zip(*TIMES))],
    "k6.csv": ["metric_name,timestamp,metric_value,method,name", *(k6(*run) for run in RUNS)],
    "page.har": [json.dumps({"log": {"entries": [entry(*run) for run in RUNS]}})],
    "access.log": [request("/icon", 1), *(request(f"/login?user={secret}", time) for secret, time in RUNS)],
    "runs.jsonl": [json.dumps({"user": {"known": bool(secret)}, "elapsed": f"{time}ms"}) for secret, time in RUNS],
    "visits.arff": ["@relation r", "@attribute t real", "@attribute c {0,1}", "@data", *(f"{t},{s}" for s, t in RUNS)],
}


def test_every_log_has_a_recipe():
    assert set(LOGS) <= set(" ".join(RECIPES).split())


@pytest.mark.parametrize("recipe", RECIPES, ids=lambda recipe: recipe.split()[1])
def test_recipe(recipe, write, run):
    arguments = [write(word, "\n".join(LOGS[word])) if word in LOGS else word for word in shlex.split(recipe)]
    result = json.loads(run(*arguments, "--json")[1])
    assert (result["finding"], list(result["reading"]["rows"].values())) == ("leak", [400, 400])
    assert 0.85 < result["interval"][0] < norm.cdf(1.5) < result["interval"][1]
