"""Posts JSON to an address that the user set up. The address may hold a token, so no message quotes it."""

import base64
import http.client
import json
import socket
import ssl
import threading
from collections.abc import Mapping
from contextlib import closing, suppress
from urllib.parse import SplitResult, unquote, urlsplit, urlunsplit

from neuroscan.errors import InvalidValueError, NeuroScanError

TIMEOUT_S = 10.0


class NotDeliveredError(NeuroScanError):
    """The address did not say that it took the message."""


def checked(address: str) -> SplitResult:
    """The address's parts, or a refusal if nothing could be posted to it."""
    if not (address.isascii() and address.isprintable()) or " " in address:
        raise InvalidValueError("the web address holds a space or a special character; percent-encode it")
    with suppress(ValueError):
        parts = urlsplit(address)
        if parts.scheme in ("http", "https") and (parts.hostname or "").encode("idna") and parts.port != 0:
            return parts
    raise InvalidValueError("the web address must begin with http:// or https://, and give a valid host and port")


def _headers(parts: SplitResult) -> dict[str, str]:
    headers = {"Content-Type": "application/json", "User-Agent": "NeuroScan"}
    if parts.username is not None:
        credentials = f"{unquote(parts.username)}:{unquote(parts.password or '')}"
        headers["Authorization"] = f"Basic {base64.b64encode(credentials.encode()).decode()}"
    return headers


def _cut_off(line: socket.socket, is_late: threading.Event) -> None:
    is_late.set()
    with suppress(OSError):
        line.shutdown(socket.SHUT_RDWR)


def _status_of_answer(parts: SplitResult, body: bytes) -> int:
    """`http.client` follows no redirect and asks no proxy, so the message goes to this host alone."""
    kind = http.client.HTTPSConnection if parts.scheme == "https" else http.client.HTTPConnection
    with closing(kind(parts.hostname or "", parts.port or kind.default_port, timeout=TIMEOUT_S)) as connection:
        connection.connect()
        # The socket's own limit starts anew with each byte, so an answer that trickles would never meet it.
        is_late = threading.Event()
        deadline = threading.Timer(TIMEOUT_S, _cut_off, [connection.sock, is_late])
        deadline.daemon = True
        deadline.start()
        try:
            connection.request("POST", urlunsplit(("", "", parts.path or "/", parts.query, "")), body, _headers(parts))
            with connection.getresponse() as answer:
                return answer.status
        except (OSError, http.client.HTTPException) as error:
            if is_late.is_set():
                raise TimeoutError from error
            raise
        finally:
            deadline.cancel()


def _cause_of(error: Exception) -> str:
    causes = {
        TimeoutError: f"did not answer within {TIMEOUT_S:g} s",
        socket.gaierror: "names a host that was not found",
        ssl.SSLCertVerificationError: "has a certificate that this machine does not trust",
        ssl.SSLError: "did not set up an encrypted connection",
        ConnectionRefusedError: "refused the connection",
        ConnectionError: "closed the connection without an answer",
        http.client.HTTPException: "did not answer in HTTP",
    }
    return next((cause for kind, cause in causes.items() if isinstance(error, kind)), "could not be reached")


def post(address: str, message: Mapping[str, object]) -> None:
    """Raises `NotDeliveredError` unless the answer's status is 2xx."""
    try:
        status = _status_of_answer(checked(address), json.dumps(message).encode())
    except (OSError, http.client.HTTPException) as error:
        raise NotDeliveredError(f"the web address {_cause_of(error)}") from None
    if status // 100 != 2:
        redirect = ", a redirect, which is not followed" if status // 100 == 3 else ""
        raise NotDeliveredError(f"the web address answered with status {status}{redirect}")
