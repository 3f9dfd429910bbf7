INTERACTOR = """import sys
print("double 4", flush=True)
sys.exit(0 if input() == "8" else 1)
"""


def test_a_failed_case_shows_the_end_of_the_exchange(cli, tmp_path):
    (tmp_path / "tests").mkdir()
    files = {"ask.py": INTERACTOR, "a.py": "input(); print('nine')", "tests/1.in": "4", "tests/1.out": "8"}
    for name, text in files.items():
        (tmp_path / name).write_text(text)
    shown = cli("test", "a.py", "--interactor", "ask.py", status=1).stdout
    assert "interactor | double 4\n       program | nine" in shown
