import pickle
from dataclasses import dataclass
from functools import cached_property

from dnamix_cli.execution.resident import Resident
from dnamix_cli.execution.runner import Runner


@dataclass(frozen=True)
class Diary(Resident):
    name: str

    @cached_property
    def visits(self):
        return []


def visit(diary):
    diary.visits.append(None)
    return len(diary.visits)


def test_a_worker_keeps_what_a_resident_has_worked_out():
    diary = Diary("first")
    with Runner(jobs=2) as runner:
        assert max(runner.map(visit, [diary] * 6)) >= 3
        assert runner.map(visit, [Diary("second")]) == [1]
    assert diary.visits == []


def test_nothing_is_kept_outside_a_worker():
    diary = Diary("first")
    visit(diary)
    copies = [pickle.loads(pickle.dumps(diary)) for _ in range(2)]
    assert copies == [diary, diary]
    assert [visit(copy) for copy in copies] == [1, 1]
