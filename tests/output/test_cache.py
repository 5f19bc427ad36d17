"""Compiled code is kept outside the install, and is never stale."""

from rotormodel import compiled


def test_an_edit_to_anything_that_a_kernel_imports_changes_its_folder(tmp_path, monkeypatch):
    sources = {
        "kernel": "from transient import (\n    first,\n)\nfrom transient.second import B\n",
        "first": "A = 1\n",
        "second": "from transient import deep\n",
        "deep": "B = 1\n",
        "unrelated": "C = 1\n",
    }
    package = tmp_path / "install" / "transient"
    package.mkdir(parents=True)
    for name, text in sources.items():
        (package / f"{name}.py").write_text(text)
    monkeypatch.setattr(compiled, "_ROOT", package.parent)
    monkeypatch.setenv("WHIRLMAP_CACHE", str(tmp_path / "cache"))

    def folder():
        return compiled._folder.__wrapped__(package / "kernel.py")

    assert folder().parent == tmp_path / "cache"
    for name, text in sources.items():
        before = folder()
        (package / f"{name}.py").write_text(text + "D = 2\n")
        assert (folder() == before) == (name == "unrelated")


def test_without_a_cache_folder_the_code_is_only_compiled_again(tmp_path, monkeypatch):
    (tmp_path / "file").touch()
    monkeypatch.setenv("WHIRLMAP_CACHE", str(tmp_path / "file"))
    assert compiled._folder.__wrapped__(compiled._ROOT / "transient" / "stepper.py") is None
