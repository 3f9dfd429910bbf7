from datetime import UTC, datetime, timedelta

import pytest

from judge import JudgeError
from judge.grading.dates import read_time
from judge.grading.gradescope.autograding import _submitters
from judge.grading.lateness import penalty_share, with_lateness
from judge.grading.moodle import read_status
from judge.grading.rubric import Override, Rubric
from judge.grading.students import Receipt, Student, StudentWork

DUE = datetime(2030, 3, 1, 12)
HOUR, DAY = timedelta(hours=1), timedelta(days=1)
DAILY = {"late_penalty_per_day": 0.125}
EXTENSION = {"overrides": {"ann": Override(due=DUE + 2 * DAY)}}


@pytest.mark.parametrize(
    ("receipt", "flagged_late", "rubric", "share"),
    [
        (Receipt(time=DUE), False, {"due": DUE, **DAILY}, 0),
        (Receipt(time=DUE + DAY), False, {"due": DUE, **DAILY}, 0.125),
        (Receipt(time=DUE + DAY + HOUR), False, {"due": DUE, "late_penalty": 0.5, **DAILY}, 0.75),
        (Receipt(time=DUE + HOUR), False, {"due": DUE, "grace": HOUR, "late_penalty": 0.5}, 0),
        (Receipt(time=DUE + 9 * DAY), False, {"due": DUE, "late_penalty_cap": 0.3, **DAILY}, 0.3),
        (Receipt(time=DUE + 99 * DAY), False, {"due": DUE, **DAILY}, 1),
        (Receipt(time=DUE + 3 * DAY), False, {"due": DUE, **DAILY, **EXTENSION}, 0.125),
        (Receipt(late_by=3 * DAY), True, {"due": DUE, **DAILY, **EXTENSION}, 0.125),
        (Receipt(late_by=3 * DAY), True, {**DAILY, **EXTENSION}, None),
        (Receipt(time=DUE + DAY, late_by=0 * DAY, extended=True), False, {"due": DUE, **DAILY}, 0),
        (Receipt(), True, {"late_penalty": 0.5}, 0.5),
        (Receipt(), True, DAILY, None),
        (Receipt(), True, {"late_penalty": 0.5, "grace": HOUR}, None),
        (Receipt(), True, {**DAILY, "overrides": {"ann": Override(days_late=2)}}, 0.25),
        (Receipt(), True, {**DAILY, "on_time": ("7",)}, 0),
        (Receipt(late_by=0 * DAY), False, {"late_penalty": 0.5, "late": ("Ann",)}, 0.5),
        (Receipt(unclear="odd status"), False, {"late_penalty": 0.5}, None),
        (Receipt(unclear="odd status"), False, {}, 0),
    ],
)
def test_the_penalty_is_certain_or_the_mark_is_withheld(receipt, flagged_late, rubric, share):
    rubric = Rubric((), **rubric)
    work = with_lateness(StudentWork(Student("a", "Ann", "7"), late=flagged_late, receipt=receipt), rubric)
    assert (None if any(note.withholds for note in work.notes) else penalty_share(work, rubric)) == share


def test_a_time_with_a_zone_needs_a_deadline_with_one():
    work = StudentWork(Student("a", "Ann"), receipt=Receipt(time=DUE.replace(tzinfo=UTC)))
    with pytest.raises(JudgeError, match="write due like"):
        with_lateness(work, Rubric((), due=DUE))


def test_gradescope_counts_days_from_each_students_own_deadline(tmp_path):
    (tmp_path / "about.json").write_text(
        """{"created_at": "2030-03-04T05:00:00-08:00", "assignment": {"due_date": "2030-03-01T12:00:00Z"},
        "users": [{"id": 1}, {"id": 2, "assignment": {"due_date": "2030-03-04T12:00:00Z"}},
                  {"id": 3, "email": "cy@example.org"}]}"""
    )
    due = DUE.replace(tzinfo=UTC)
    rubric = Rubric((), due=due, overrides={"cy@example.org": Override(due=due + 2 * DAY)})
    assert [work.days_late for work in _submitters(tmp_path / "about.json", rubric)] == [4, 1, 2]


@pytest.mark.parametrize(
    ("status", "hours"),
    [
        ("Submitted for grading - Graded - resubmitted", 0),
        ("Submitted for grading - Extension granted until: Monday, 4 March 2030, 1:00 PM", 0),
        ("Submitted for grading - 1 day 2 hours late - Graded", 26),
        ("Zur Bewertung abgegeben - 2 Tage später", 48),
        ("Enviado para calificar - 3 horas 30 minutos después", 3.5),
        ("Remis pour évaluation - En retard de 1 jour 1 heure", 25),
        ("Submetido para avaliação - '2 dias' atrasado", 48),
        ("Opdracht ingestuurd om te beoordelen - 5 uren laat", 5),
        ("Отправлено для оценивания - Срок выполнения закончился 2 дн. 1 ч. назад", 49),
        ("評定のために提出済み - 1 日 2 時間 遅く提出", 26),
        ("已提交请评分 - 迟1 天", 24),
        ("Palautettu - 2 päivää myöhässä", None),
    ],
)
def test_moodles_statuses(status, hours):
    read = read_status(status)
    assert (read.late, read.understood) == (bool(hours), hours is not None)
    assert read.late_by == (None if hours is None else hours * HOUR)


@pytest.mark.parametrize(
    ("text", "time"),
    [
        ("Mar 1, 2030 1205 AM", "2030-03-01 00:05"),
        ("March 1, 2030 926 PM", "2030-03-01 21:26"),
        ("1 March, 2030 12:05 PM", "2030-03-01 12:05"),
        ("Dienstag, 1. Oktober 2030, 21:26", "2030-10-01 21:26"),
        ("martes, 2 de julio de 2030, 09:00", "2030-07-02 09:00"),
        ("1/3/2030 10:00", None),
        ("Feb 30, 2030 100 PM", None),
    ],
)
def test_times_are_read_or_refused(text, time):
    assert read_time(text) == (time and datetime.fromisoformat(time))
