"""What `--units` says on a machine that lacks what a cluster needs."""

import pytest

from fixvenue import cluster
from fixvenue.errors import UserError
from fixvenue.settings.loading import load_settings


def test_with_no_client_it_names_the_extra(monkeypatch):
    monkeypatch.setattr(cluster, "find_spec", lambda name: None)
    with pytest.raises(UserError, match=r"pip install 'fixvenue\[cluster\]'"):
        cluster.require_client()


def test_with_no_server_it_names_the_package(monkeypatch):
    from fixvenue.cluster.children import Children

    monkeypatch.setattr("shutil.which", lambda *_, **__: None)
    with pytest.raises(UserError, match="apt install nats-server"):
        Children(load_settings(flags={"cluster.units": 2}))
