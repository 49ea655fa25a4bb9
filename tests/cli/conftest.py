import json
import shlex
from typing import NamedTuple

import numpy as np
import pandas as pd
import pytest

from lcviz.cli import main


class Outcome(NamedTuple):
    status: int
    out: str
    err: str

    @property
    def json(self):
        assert self.status == 0, self.err
        return json.loads(self.out)

    @property
    def refusal(self):
        assert (self.status, self.out, len(self.err.splitlines())) == (2, "", 1), self
        return self.err


@pytest.fixture
def lcviz(capsys, tmp_path, monkeypatch):
    """Runs the command in this process, in an empty folder."""
    monkeypatch.chdir(tmp_path)
    return lambda line: Outcome(main(shlex.split(line)), *capsys.readouterr())


@pytest.fixture
def people(tmp_path):
    """people.csv: two well-separated groups, an id, and one row with a gap."""
    rng = np.random.default_rng(0)
    group = np.arange(80) % 2
    frame = pd.DataFrame(rng.normal(size=(80, 3)) + 8 * group[:, None], columns=["height", "mass", "age"]).round(4)
    frame = frame.assign(group=np.array(["a", "b"])[group])
    frame.insert(0, "id", 100 + 3 * np.arange(80))
    frame.loc[3, "mass"] = np.nan
    frame.to_csv(tmp_path / "people.csv", index=False)
    return frame
