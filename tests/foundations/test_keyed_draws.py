import hashlib
import hmac
import re
from collections import Counter

import pytest
from samples import ROOT, running

import leakgames as lg
from leakgames._foundations.draws import draw_label

KEY = bytes(range(32))


def test_the_documented_vectors():
    """Each row gives a subject, its bytes, the digest's start and the version. They are worked out here anew."""
    rows = re.findall(r"(?m)^\| `(.+)` \| `(.+)` \| `(\w{16})` \| `(\w)` \|$", (ROOT / "docs/deploying.md").read_text())
    assert len(rows) >= 5
    for subject, message, start, version in rows:
        assert hmac.new(KEY, message.encode(), hashlib.sha256).hexdigest()[:16] == start
        assert "abcc"[int(start, 16) >> 62] == version
        assert draw_label({"c": 0.5, "a": 0.25, "b": 0.25}, KEY, eval(subject)) == version


def test_a_subject_keeps_its_version_and_the_mix_its_probabilities(tmp_path):
    solution = lg.solve(running(), exact=True)
    lg.save(solution, tmp_path / "saved.json")
    loaded = lg.load_solution(tmp_path / "saved.json")
    drawn = [solution.sample(key=KEY, subject=(user, "page")) for user in range(4000)]
    assert drawn == [loaded.sample(key=KEY, subject=(user, "page")) for user in range(4000)]
    assert Counter(drawn)[0] / 4000 == pytest.approx(4 / 7, abs=0.025)
    assert drawn != [solution.sample(key=KEY[::-1], subject=(user, "page")) for user in range(4000)]


@pytest.mark.parametrize("kind", ["VIb", "VIm"])
def test_a_defender_who_follows(kind):
    solution = lg.solve(running(), kind, exact=True)
    drawn = Counter(solution.sample(1, key=KEY, subject=user) for user in range(2000))
    assert drawn[0] / 2000 == pytest.approx(1 / 4, abs=0.03)


@pytest.mark.parametrize(
    ("key", "subject", "message"),
    [
        (b"short", "user", "too short"),
        (b"", "user", "too short"),
        (KEY, None, "needs a subject"),
        (None, "user", "needs a key"),
        (KEY, "", "empty"),
        (KEY, 1.5, "a subject is"),
        (12345678901234567890, "user", "bytes or text"),
    ],
)
def test_refusals(key, subject, message):
    with pytest.raises(lg.InputError, match=message):
        lg.solve(running()).sample(key=key, subject=subject)
