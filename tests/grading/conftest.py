import pytest


@pytest.fixture
def files(tmp_path, monkeypatch):
    """Writes files into a scratch folder, and works there. A name that ends in / is a folder."""
    monkeypatch.chdir(tmp_path)

    def write(contents):
        for name, content in contents.items():
            path = tmp_path / name
            (path if name.endswith("/") else path.parent).mkdir(parents=True, exist_ok=True)
            if not name.endswith("/"):
                path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return tmp_path

    return write
