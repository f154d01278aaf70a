import posixpath
import re
import shutil

import pytest

from epilever.web.factory import create_app
from epilever.web.http import assets


def entry_point(client):
    (path,) = re.findall(r'<script type="module" src="([^"]+)"', client.get("/").text)
    return path


def test_every_module_is_reached_from_the_entry_point_and_is_preloaded():
    client = create_app().server.test_client()
    reached = [entry_point(client)]
    for path in reached:
        response = client.get(path)
        assert (response.status_code, response.mimetype) == (200, "text/javascript")
        for name in re.findall(r'from "(\.[^"]+)";', response.text):
            imported = posixpath.normpath(f"{path}/../{name}")
            if imported not in reached:
                reached.append(imported)
    preloaded = re.findall(r'rel="modulepreload" href="([^"]+)"', client.get("/").text)
    assert sorted(preloaded) == sorted(reached[1:])


@pytest.fixture
def upgrade(tmp_path, monkeypatch):
    def forget():
        assets.base_path.cache_clear()
        assets._files.cache_clear()

    def upgrade(name):
        folder = shutil.copytree(assets.FOLDER, tmp_path / "assets")
        with (folder / name).open("a") as file:
            file.write("/* new */")
        monkeypatch.setattr(assets, "FOLDER", folder)
        forget()

    yield upgrade
    forget()


@pytest.mark.parametrize("name", ["js/charts/axes.js", "css/fit/fit.css"])
def test_a_change_to_any_file_moves_all_of_them(upgrade, name):
    old = entry_point(create_app().server.test_client())
    upgrade(name)
    client = create_app().server.test_client()
    assert client.get(entry_point(client)).status_code == 200
    assert client.get(old).status_code == 404
