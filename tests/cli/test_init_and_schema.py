import json

from explorer.spec.schema import json_schema


def test_the_starter_spec_runs(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    status, out, _ = cli("init")
    assert status == 0
    assert "explore service.yaml" in out
    assert cli("service.yaml")[0] == 0


def test_init_never_overwrites(cli, tmp_path):
    (path := tmp_path / "mine.yaml").write_text("mine")
    status, _, err = cli("init", path)
    assert (status, path.read_text(), list(tmp_path.iterdir())) == (2, "mine", [path])
    assert "exists" in err


def test_init_says_when_it_cannot_write(cli, tmp_path):
    (tmp_path / "file").touch()
    status, _, err = cli("init", tmp_path / "file" / "service.yaml")
    assert status == 2
    assert "cannot write" in err


def test_schema_prints_only_the_schema(cli):
    status, out, err = cli("schema")
    assert (status, json.loads(out), err) == (0, json_schema(), "")
