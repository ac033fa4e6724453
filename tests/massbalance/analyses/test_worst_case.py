import random
from itertools import combinations

import pytest

from massbalance.analyses import worst_case
from massbalance.model import exact_json
from tests.massbalance.analyses.support import SCALES, analyze, break_some, parsed, pipes, random_document, solved
from tests.massbalance.generators import grid
from tests.massbalance.reference import Reference


def left_after(document, kind, ids):
    return Reference(document).after([{"type": "fail", kind: id} for id in ids]).max_flow()


@pytest.mark.parametrize("kind", ["edge", "node"])
@pytest.mark.parametrize("seed", range(12))
def test_it_finds_the_worst_sets_that_trying_them_all_finds(seed, kind):
    dice = random.Random(seed)
    document = random_document(dice, most_nodes=6, scale=dice.choice(SCALES)) | {"decimals": 0}
    break_some(dice, document, seed % 2)
    flow, failures = solved(document), 2 + seed % 2
    ids = [part["id"] for part in document[f"{kind}s"]]
    sets = (frozenset(chosen) for size in range(failures + 1) for chosen in combinations(ids, size))
    loss = {
        chosen: flow.max_flow - flow.what_if([{"type": "fail", kind: id} for id in chosen]).change.max_flow
        for chosen in sets
    }
    needed = [lost for chosen, lost in loss.items() if chosen and all(loss[chosen - {id}] < lost for id in chosen)]

    result = analyze(flow, "worst_case", failures=failures, parts=f"{kind}s", top=4)
    assert (result["optimal"], result["warnings"]) == (True, [])
    assert [item["loss"] for item in result["items"]] == sorted(needed, reverse=True)[:4]
    for item in result["items"]:
        assert item["max_flow"] == flow.max_flow - item["loss"] == left_after(document, kind, item["ids"])


def test_two_pipes_that_stand_in_for_each_other_are_the_worst_pair_though_neither_matters_alone():
    flow = solved(pipes(("a", "s", "m", 9), ("b", "s", "m", 9), *((id, "m", "t", 3) for id in "cde")))
    assert {item["id"] for item in analyze(flow, "criticality")["items"]} == {"c", "d", "e"}
    assert analyze(flow, "worst_case", top=1)["items"] == [
        {"kind": "edge", "ids": ["a", "b"], "loss": 9, "max_flow": 0}
    ]


def test_out_of_time_it_gives_the_worst_so_far_and_says_how_bad_it_could_be():
    flow = solved(grid(random.Random(1), 12, 12))
    result = analyze(flow, "worst_case", failures=4, time_limit_seconds=1e-9)
    assert result["optimal"] is False
    assert "stopped at its time limit: a set may lose up to" in result["warnings"][0]
    assert result["items"][0]["max_flow"] == left_after(flow.network.to_dict(), "edge", result["items"][0]["ids"])


def test_another_worker_can_carry_on_after_any_step(monkeypatch):
    flow, asked = solved(grid(random.Random(2), 4, 4)), {"type": "worst_case", "failures": 3, "top": 3}
    whole = analyze(flow, **asked)
    monkeypatch.setattr(worst_case._Search, "run", lambda search, _, run=worst_case._Search.run: run(search, 0))
    chunks, is_last = [None], False
    while not is_last:
        chunk, is_last = parsed(flow, asked).carry_on(flow, chunks[-1])
        chunks.append(exact_json.loads(exact_json.dumps(chunk)))
    result = parsed(flow, asked).result(flow, chunks[-1:])
    assert len(chunks) > 10
    assert result["optimal"]
    assert [item["loss"] for item in result["items"]] == [item["loss"] for item in whole["items"]]
