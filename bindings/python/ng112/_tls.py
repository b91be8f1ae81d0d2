"""Certificates, and the TLS policy of the programs."""

import os
import ssl
from typing import Any, TypeAlias

Path: TypeAlias = str | os.PathLike[str]

# Forward secrecy and authenticated encryption only, as TLS 1.3 always has.
_CIPHERS = "ECDHE+AESGCM:ECDHE+CHACHA20"


class Tls:
    """PEM files: this side's certificate with its chain, its key, and the authorities it trusts.

    A client may leave out any of them, and without `ca` trusts the system's authorities.
    """

    def __init__(self, *, cert: Path | None = None, key: Path | None = None,
                 ca: Path | None = None) -> None:
        if key and not cert:
            raise ValueError("a key needs its cert")
        self._cert, self._key, self._ca = cert, key, ca

    def client_context(self) -> ssl.SSLContext:
        context = self._make(ssl.PROTOCOL_TLS_CLIENT)
        if not self._ca:
            context.load_default_certs()
        return context

    def server_context(self, verify_mode: ssl.VerifyMode = ssl.CERT_REQUIRED) -> ssl.SSLContext:
        if not self._cert:
            raise ValueError("a server needs a cert")
        if not self._ca and verify_mode != ssl.CERT_NONE:
            raise ValueError("a server that checks its clients needs a ca")
        context = self._make(ssl.PROTOCOL_TLS_SERVER)
        context.verify_mode = verify_mode
        setattr(context, "num_tickets", 0)  # which some stubs lack
        return context

    def _make(self, side: int) -> ssl.SSLContext:
        context = ssl.SSLContext(side)
        context.minimum_version = ssl.TLSVersion.TLSv1_2
        context.options |= ssl.OP_NO_RENEGOTIATION | ssl.OP_NO_TICKET
        context.verify_flags |= ssl.VERIFY_X509_PARTIAL_CHAIN
        context.set_ciphers(_CIPHERS)
        files: list[Path | None] = []
        try:
            if self._cert:
                files = [self._cert, self._key]
                # With no password, OpenSSL would ask for one at the terminal.
                context.load_cert_chain(self._cert, self._key, password="")
            if self._ca:
                files = [self._ca]
                context.load_verify_locations(self._ca)
        except OSError as error:
            names = " and ".join(str(file) for file in files if file)
            raise OSError(f"cannot use {names}: {error}") from None
        return context


def check_options(tls: Tls | None, plain: bool) -> None:
    """None or "false", as from a setting, must not turn TLS off."""
    if not isinstance(plain, bool):
        raise TypeError(f"plain must be True or False, not {type(plain).__name__}")
    if not isinstance(tls, Tls | None):
        raise TypeError(f"tls must be a Tls, not {type(tls).__name__}")


def require_choice(tls: Tls | None, plain: bool) -> None:
    check_options(tls, plain)
    if bool(tls) == plain:
        raise ValueError("give either tls=Tls(cert=..., key=..., ca=...), or plain=True to do "
                         "without TLS")


def certificate_names(certificate: dict[str, Any]) -> list[str]:
    """Its DNS names or, if it has none, its common names."""
    names = [value for kind, value in certificate.get("subjectAltName", ()) if kind == "DNS"]
    return names or [value for part in certificate.get("subject", ()) for kind, value in part
                     if kind == "commonName"]
