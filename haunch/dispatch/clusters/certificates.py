"""TLS certificates: a user's own, checked before use, or temporary ones for a single run."""

import ssl
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

from distributed import Security

from haunch.dispatch.clusters.profiles import SchedulerProfile
from haunch.errors import InputError


def client_security(profile: SchedulerProfile) -> Security:
    """The profile's certificates, or else those of Dask's configuration."""
    given = {
        "tls_ca_file": profile.ca_file,
        "tls_client_cert": profile.certificate,
        "tls_client_key": profile.key,
    }
    if profile.certificate is None:  # One that is given may hold its key, so takes no other.
        given = {name: path for name, path in given.items() if path}
    security = Security(require_encryption=True, **given)
    files = security.get_tls_config_for_role("client")
    if not (files["ca_file"] and files["cert"]):
        raise InputError(
            "a tls:// address needs certificates. Give ca_file, certificate and key in a profile "
            'of kind "scheduler", or set distributed.comm.tls in Dask\'s configuration.'
        )
    # Dask's configuration may hold a certificate's text in place of its path.
    if not any("\n" in (each or "") for each in files.values()):
        _check_files(files["ca_file"], files["cert"], files["key"])
    return security


def _check_files(ca_file: str, certificate: str, key: str | None) -> None:
    for name, path in (("CA file", ca_file), ("certificate", certificate), ("key", key)):
        try:
            Path(path or certificate).open("rb").close()
        except OSError as error:
            raise InputError(
                f"the TLS {name} {path} cannot be read ({error.strerror}). Check the path."
            ) from None
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
    try:
        context.load_verify_locations(ca_file)
    except ssl.SSLError:
        raise InputError(
            f"the TLS CA file {ca_file} holds no certificate. Give one in PEM format."
        ) from None
    try:
        # With no password given, OpenSSL would ask for one and wait.
        context.load_cert_chain(certificate, key, password="")
    except ssl.SSLError:
        raise InputError(
            f"the TLS certificate {certificate} cannot be used with the key in "
            f"{key or 'the same file'}. Give a certificate and its own key, in PEM format and "
            "with no passphrase."
        ) from None


def security_from(pem: Path) -> Security:
    """One self-signed certificate and its key, in one file, for every role."""
    roles = ("client", "scheduler", "worker")
    files = {f"tls_{role}_{part}": str(pem) for role in roles for part in ("cert", "key")}
    return Security(require_encryption=True, tls_ca_file=str(pem), **files)


@contextmanager
def temporary_certificate(parent: Path) -> Iterator[Path]:
    """A file for `security_from` that only this user can read, removed afterwards."""
    made = Security.temporary().get_tls_config_for_role("worker")
    with TemporaryDirectory(prefix="tls-", dir=parent, ignore_cleanup_errors=True) as folder:
        pem = Path(folder, "run.pem")
        pem.touch(mode=0o600)
        pem.write_text(made["cert"] + made["key"], "ascii")
        yield pem
