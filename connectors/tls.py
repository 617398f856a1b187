"""TLS for the connections that the twin opens. The server's certificate is always verified."""

import ssl
from pathlib import Path

from connectors.errors import UnreadableError


def client_context(
    ca_file: Path | None, certificate_file: Path | None = None, key_file: Path | None = None
) -> ssl.SSLContext:
    """Trusts `ca_file`, or else the system's authorities."""
    try:
        context = ssl.create_default_context(cafile=ca_file)
    except OSError as error:
        raise UnreadableError(
            f"ca_file: cannot use {ca_file}: {_cause(error)}."
            " Name a readable file with the authority's certificate in PEM format"
        ) from None
    if certificate_file:
        try:
            # Without a password argument, OpenSSL would wait for one at the terminal.
            context.load_cert_chain(certificate_file, key_file, password="")
        except OSError as error:
            raise UnreadableError(
                f"certificate_file, key_file: cannot use {certificate_file} with the key in"
                f" {key_file or certificate_file}: {_cause(error)}. Name a certificate and its own"
                " key, readable, in PEM format and without a passphrase"
            ) from None
    return context


def _cause(error: OSError) -> str:
    return "not the expected content" if isinstance(error, ssl.SSLError) else str(error.strerror)
