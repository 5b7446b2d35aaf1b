"""The certificate for HTTPS: the user's own, or one that is made once and kept."""

import contextlib
import datetime
import ipaddress
import os
import ssl
import tempfile
from pathlib import Path

from kinaware.errors import KinawareError, blaming

#: Apple's devices refuse a certificate that is valid for more than 825 days.
_VALID = datetime.timedelta(days=800)
_RENEW_BEFORE = datetime.timedelta(days=30)
#: The phone's clock may be behind ours.
_BACKDATE = datetime.timedelta(days=2)


def given_context(certificate: Path, key: Path | None) -> ssl.SSLContext:
    """Without `key`, the certificate's file holds the key too."""
    for path in filter(None, (certificate, key)):
        with blaming(path), path.open("rb"):
            pass
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    try:
        context.load_cert_chain(certificate, key, password="")  # never ask at the terminal
    except ssl.SSLError:
        raise KinawareError(
            f"{certificate}: expected a PEM certificate, with its key unencrypted in"
            f" {key or 'the same file or in page_key'}"
        ) from None
    return context


def own_context(path: Path | None, host: str) -> ssl.SSLContext:
    """A phone warns once about each certificate, so the one in `path` is used while it fits `host`.

    If the file cannot be written, the certificate lasts for this run.
    """
    if path is not None:
        with contextlib.suppress(OSError, ValueError, KinawareError):
            if _fits(path.read_bytes(), host):
                return given_context(path, None)
    pem = _self_signed(host)
    if path is not None:
        with contextlib.suppress(OSError):
            path.parent.mkdir(parents=True, exist_ok=True)
            path.unlink(missing_ok=True)
            return _written(path, pem)
    with tempfile.TemporaryDirectory() as folder:
        return _written(Path(folder) / "page.pem", pem)


def _written(path: Path, pem: bytes) -> ssl.SSLContext:
    with os.fdopen(os.open(path, os.O_WRONLY | os.O_CREAT | os.O_EXCL, 0o600), "wb") as file:
        file.write(pem)
    return given_context(path, None)


def _now() -> datetime.datetime:
    return datetime.datetime.now(datetime.timezone.utc)


def _fits(pem: bytes, host: str) -> bool:
    from cryptography import x509  # it loads slowly, and loopback needs none

    certificate = x509.load_pem_x509_certificate(pem)
    ends = getattr(certificate, "not_valid_after_utc", None)  # since cryptography 42
    ends = ends or certificate.not_valid_after.replace(tzinfo=datetime.timezone.utc)
    names = [
        str(name.value)
        for extension in certificate.extensions
        if isinstance(extension.value, x509.SubjectAlternativeName)
        for name in extension.value
    ]
    return host in names and _now() + _RENEW_BEFORE < ends


def _self_signed(host: str) -> bytes:
    """The certificate and its key. It is no authority, so trusting it vouches for no other site."""
    from cryptography import x509
    from cryptography.hazmat.primitives import hashes, serialization
    from cryptography.hazmat.primitives.asymmetric import ec
    from cryptography.x509.oid import ExtendedKeyUsageOID, NameOID

    try:
        address: x509.GeneralName = x509.IPAddress(ipaddress.ip_address(host))
    except ValueError:
        address = x509.DNSName(host)
    key = ec.generate_private_key(ec.SECP256R1())
    name = x509.Name([x509.NameAttribute(NameOID.COMMON_NAME, "kinaware")])
    certificate = (
        x509.CertificateBuilder()
        .subject_name(name)
        .issuer_name(name)
        .public_key(key.public_key())
        .serial_number(x509.random_serial_number())
        .not_valid_before(_now() - _BACKDATE)
        .not_valid_after(_now() + _VALID)
        .add_extension(x509.SubjectAlternativeName([address]), critical=False)
        .add_extension(x509.BasicConstraints(ca=False, path_length=None), critical=True)
        .add_extension(x509.ExtendedKeyUsage([ExtendedKeyUsageOID.SERVER_AUTH]), critical=False)
        .sign(key, hashes.SHA256())
    )
    encoding = serialization.Encoding.PEM
    return certificate.public_bytes(encoding) + key.private_bytes(
        encoding, serialization.PrivateFormat.PKCS8, serialization.NoEncryption()
    )
