"""Reaching NATS: logins, TLS, and what is said when they are wrong."""

import base64
import json
import os

import pytest
import trustme

from fixvenue.cluster.connecting import connect
from fixvenue.errors import UserError
from fixvenue.settings.cluster import ClusterSettings

pytestmark = pytest.mark.cluster


async def refusal(**settings):
    with pytest.raises(UserError) as error:
        await connect(ClusterSettings(**settings), "test")
    return str(error.value)


async def test_a_password_and_certificates_on_both_sides(cluster, tmp_path):
    authority, files = trustme.CA(), {name: tmp_path / f"{name}.pem" for name in ("ca", "own")}
    authority.cert_pem.write_to_path(files["ca"])
    authority.issue_cert("127.0.0.1").private_key_and_cert_chain_pem.write_to_path(files["own"])
    cluster.nats(
        "--user", "venue", "--pass", "s3cret", "--tlsverify", "--tlscacert", files["ca"],
        "--tlscert", files["own"], "--tlskey", files["own"],
    )  # fmt: skip
    url = cluster.url.replace("nats://", "tls://venue:s3cret@")
    tls = {"tls_ca": files["ca"], "tls_certificate": files["own"]}
    assert "cluster.tls_ca" in await refusal(nats=url)
    assert "cluster.tls_certificate" in await refusal(nats=url, tls_ca=files["ca"])
    wrong = await refusal(nats=url.replace("s3cret", "guess"), **tls)
    assert "refused the login" in wrong and "guess" not in wrong

    lines = [f'{key} = "{file}"' for key, file in tls.items()]
    (tmp_path / "venue.toml").write_text("\n".join(["[cluster]", *lines]))
    flags = ["--nats", url, "--units", 1, "--config", tmp_path / "venue.toml"]
    cluster.member("unit", "unit", "--index", 1, *flags)
    cluster.member("gateway", "serve", *flags)
    assert cluster.control("gateway").house_order("buy", 100, "ZVZZT", "10.00").status == "new"
    assert "s3cret" not in cluster.logs()


def new_key(prefix):
    import nkeys

    return nkeys.from_seed(bytearray(nkeys.encode_seed(os.urandom(32), prefix)))


def token(issuer, subject, **claims):
    def part(data):
        return base64.urlsafe_b64encode(data).rstrip(b"=")

    names = {"iss": issuer.public_key.decode(), "sub": subject.public_key.decode()}
    header = {"typ": "JWT", "alg": "ed25519-nkey"}
    body = names | {"nats": claims | {"version": 2}}
    signed = b".".join(part(json.dumps(each).encode()) for each in (header, body))
    return (signed + b"." + part(issuer.sign(signed))).decode()


async def test_a_credentials_file(cluster, tmp_path):
    operator, account, user = map(new_key, (14 << 3, 0, 20 << 3))
    unlimited = dict.fromkeys(("subs", "data", "payload"), -1)
    admitted = token(operator, account, type="account", limits=unlimited | {"conn": -1})
    config = {
        "operator": token(operator, operator, type="operator"),
        "resolver": "MEMORY",
        "resolver_preload": {account.public_key.decode(): admitted},
    }
    (tmp_path / "nats.conf").write_text(json.dumps(config, indent=1))
    cluster.nats("--config", tmp_path / "nats.conf", jetstream=False)
    parts = {
        "NATS USER JWT": token(account, user, type="user", **unlimited),
        "USER NKEY SEED": user.seed.decode(),
    }
    file = tmp_path / "venue.creds"
    file.write_text(
        "".join(f"-----BEGIN {n}-----\n{text}\n------END {n}------\n" for n, text in parts.items())
    )
    assert "cluster.credentials" in await refusal(nats=cluster.url)
    client = await connect(ClusterSettings(nats=cluster.url, credentials=file), "test")
    assert client.is_connected
    await client.close()


async def test_a_server_with_no_tls_or_no_jetstream_is_named(cluster):
    assert "cannot reach NATS" in await refusal(nats=cluster.url)
    cluster.nats(jetstream=False)
    assert "TLS" in await refusal(nats=cluster.url.replace("nats:", "tls:"))
    gateway = cluster.member("gateway", "serve")
    assert gateway.exit_code() == 2
    assert "has no JetStream: start it with -js" in gateway.log()
