import pytest

import judge
from judge.config.merge import Layer
from judge.discovery import configure


def test_a_file_can_take_a_stored_setting_back_to_its_default(cli, plugin, one_blank, tmp_path, caplog):
    def resumed(name, text):
        (path := tmp_path / name).write_text(text)
        flags = {"resume": True, "out": tmp_path / "out"}
        settings, _ = configure(Layer.of_file(path), Layer.of_keywords(flags))
        return settings.repeats, settings.seed, settings.time_limit

    (tmp_path / "judge.toml").write_text("repeats = 2\nseed = 5\n")
    cli("run", plugin("mine"), "-p", one_blank(), "--time-limit", 3, "--out", "out")
    assert resumed("judge.toml", "repeats = 1\n") == (1, 0, 3)
    assert not caplog.text
    assert resumed("other.toml", "repeats = 1\n") == (1, 5, 3)
    assert "other.toml now overrides" in caplog.text


def test_resuming_an_empty_folder_does_not_start_the_default_contest(tmp_path):
    with pytest.raises(judge.JudgeError, match="no contest to resume"):
        judge.run(out=tmp_path / "mistyped", resume=True)
