"""Who may call the server: where it listens, the bearer token, and TLS."""

import hmac
import ipaddress
import os
import re
import ssl
from dataclasses import dataclass, field
from pathlib import Path

from google.rpc import code_pb2 as codes

from tourproof.formats.text import read_text
from tourproof.model import InputError
from tourproof.service.status import Refusal

TOKEN_VARIABLE = "TOURPROOF_TOKEN"


@dataclass(frozen=True)
class Access:
    address: ipaddress.IPv4Address | ipaddress.IPv6Address
    token: str | None = field(repr=False)
    tls: tuple[Path, Path] | None
    """The certificate chain, and its key."""

    @classmethod
    def checked(
        cls, host: str, token_file: Path | None, certificate: Path | None, key: Path | None
    ) -> "Access":
        try:
            # Names are not looked up, since what they stand for can change after the check.
            address = ipaddress.ip_address("127.0.0.1" if host == "localhost" else host.strip("[]"))
        except ValueError:
            raise InputError(
                f"The host is {host!r}. Give an IP address of this machine, or localhost."
            ) from None
        token = _token(token_file)
        if token is None and not address.is_loopback:
            raise InputError(
                f"Other machines could reach {host}, so it needs a bearer token. "
                f"Give one with --token-file, or in {TOKEN_VARIABLE}."
            )
        return cls(address, token, _tls(certificate, key))

    def endpoint(self, port: int) -> str:
        return f"[{self.address}]:{port}" if self.address.version == 6 else f"{self.address}:{port}"

    def admit(self, authorization: str | None, origin: str | None) -> None:
        """Raises a Refusal unless a call with these headers may go on."""
        if self.token is None:
            # Any page that the operator's browser shows can post to loopback.
            if origin is not None:
                raise Refusal(codes.PERMISSION_DENIED, "Web pages may call only a server that has a token.")
            return
        scheme, _, given = (authorization or "").partition(" ")
        is_right = hmac.compare_digest(given.strip().encode(errors="replace"), self.token.encode())
        if scheme.lower() != "bearer" or not is_right:
            raise Refusal(codes.UNAUTHENTICATED, "Send this server's token as 'Authorization: Bearer TOKEN'.")


def _token(path: Path | None) -> str | None:
    token = read_text(path) if path else os.environ.get(TOKEN_VARIABLE)
    if token is not None and not re.fullmatch(r"[!-~]+", token.strip()):
        raise InputError(f"{path or TOKEN_VARIABLE} must hold one token, in ASCII and without spaces.")
    return token and token.strip()


def _tls(certificate: Path | None, key: Path | None) -> tuple[Path, Path] | None:
    if certificate is None and key is None:
        return None
    if certificate is None or key is None:
        raise InputError("TLS needs both --tls-cert and --tls-key.")
    try:
        ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER).load_cert_chain(certificate, key, password="")
    except OSError as error:
        raise InputError(
            f"Cannot use {certificate} and {key} for TLS: {error.strerror}. "
            "Give a certificate and its key as PEM files, without a password."
        ) from None
    return certificate, key
