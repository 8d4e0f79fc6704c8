"""Whatever a teacher's file holds, its text stays text and it spoils no other."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

import lvdash
from lvdash.lessons.library import library, load_lesson
from tests.support import ask

LESSON = """\
title: {title}
steps:
  - title: Ratio
    scenario: {{model: lotka-volterra, t_end: 1e1, species: [No, 1:1]}}
    view: {view}
    ask: Which?
    choices:
      - {{text: {choice}, when: alpha > 0}}
      - {{text: Other, when: alpha < 0}}
    explain: So.
"""
ALIASES = "a0: &a0 [x, x]\n" + "".join(f"a{k + 1}: &a{k + 1} [{f'*a{k}, ' * 9}]\n" for k in range(12))
MERGES = "a0: &a0 {x: 1}\n" + "".join(f"a{k + 1}: &a{k + 1} {{<<: [{f'*a{k}, ' * 9}]}}\n" for k in range(12))


def lesson(title="Mine", choice="This", view="{log: yes}"):
    return LESSON.format(title=title, choice=choice, view=view)


@pytest.mark.parametrize(
    "text", ["1:1", "2:1", "No", "on", "null", "1.10", "007", "1e3", "2027-02-30", "12:30:00", "=", "0x1F"]
)
def test_text_stays_text(text, tmp_path):
    (path := tmp_path / "a.yaml").write_text(lesson(text, text))
    loaded = load_lesson(path)
    step = loaded.steps[0]
    assert (loaded.title, step.choices[0].text, step.view) == (text, text, {"log": True})
    assert (step.opening().species, step.opening().t_end) == (("No", "1:1"), 10)


def test_a_step_can_repeat_another_by_an_alias(tmp_path):
    text = lesson().replace("  - title", "  - &first\n    title") + "  - {<<: *first, title: Again}\n"
    (path := tmp_path / "a.yaml").write_text(text)
    assert [(step.title, step.ask) for step in load_lesson(path).steps] == [
        ("Ratio", "Which?"),
        ("Again", "Which?"),
    ]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (ALIASES, "line 6: With its aliases"), (MERGES, "line 6: With its aliases"), ("title: &a [*a]", "line 1: This is nested"),
        ("\ntitle: " + "[" * 50_000, "line 2: This is nested"), (lesson('"\\ud800"'), "line 1: An escape"), (lesson('"\\UFFFFFFFF"'), "line 1: An escape"),
        (lesson().replace("1e1", "9" * 5000), "line 4"), (lesson().replace("1e1", "2027-02-30"), "line 4"), (lesson(choice="{{a}}"), "line 8"),
        (lesson().replace("1e1", "!!int x"), "line 4"), ("", "line 1"), ("- 1", "line 1"), ("#" * 300_000, "200 kB"),
    ],
    ids=range(13),
)  # fmt: skip
def test_a_bad_file_is_named_and_spoils_no_other(text, words, tmp_path, monkeypatch):
    (tmp_path / "bad.yaml").write_text(text)
    (tmp_path / "good.yaml").write_text(lesson())
    monkeypatch.setenv("LVDASH_LESSONS", str(tmp_path))
    (mistake,) = library().mistakes
    assert mistake.startswith("bad.yaml, line ")
    assert words in mistake
    assert ask(action={"name": "open_step", "value": ["own-good", 1]})["scenario"]["t_end"] == 10


def test_nor_does_what_is_no_file(tmp_path, monkeypatch):
    (tmp_path / "a.yaml").symlink_to(tmp_path / "gone")
    (tmp_path / "b.yaml").mkdir()
    for name in ("good.yaml", "good.yml"):
        (tmp_path / name).write_text(lesson())
    monkeypatch.setenv("LVDASH_LESSONS", str(tmp_path))
    assert [mistake.split()[0] for mistake in library().mistakes] == ["a.yaml", "b.yaml", "good.yaml"]
    assert "own-good" in library().lessons


@pytest.mark.parametrize("view", ["{log: [1]}", "{tab: 5, point: 1e99}", "{zoom: x, nothing: 1}"])
def test_odd_settings_leave_the_page_working(view, tmp_path, monkeypatch):
    (tmp_path / "a.yaml").write_text(lesson(view=view))
    monkeypatch.setenv("LVDASH_LESSONS", str(tmp_path))
    reply = ask(action={"name": "open_step", "value": ["own-a", 1]})
    assert reply["note"] or reply["scenario"]["t_end"] == 10


@given(
    st.integers(0, len(lesson())),
    st.lists(st.sampled_from([*"[]{}:,&*!|>'\"\n -?#%", "<<", "!!set ", "~", "1:1", ".inf"]), max_size=4),
)
def test_any_slip_gives_a_lesson_or_a_line(tmp_path_factory, at, slip):
    (path := tmp_path_factory.mktemp("slip") / "a.yaml").write_text(
        lesson()[:at] + "".join(slip) + lesson()[at:]
    )
    try:
        outcome = f"a.yaml, line {len(load_lesson(path).steps)}"
    except lvdash.InputError as error:
        outcome = str(error)
    assert outcome.startswith("a.yaml, line ")
    assert "cannot be used" not in outcome
