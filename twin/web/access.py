"""Who may use the API: the bearer of a secret, or a browser that has signed in with one."""

import hmac
import secrets
import time
from collections import deque
from hashlib import sha256

from starlette.exceptions import HTTPException
from starlette.requests import Request

from connectors.store import Store
from twin.plant.units import DAY, MINUTE
from twin.plant.web_settings import WebSettings, is_loopback

SESSION_LIFE = 30 * DAY
GUESSES_A_MINUTE = 10  # from one address
_GUESSES_KEPT = 1000


class Access:
    def __init__(self, settings: WebSettings, store: Store) -> None:
        known = [secret for name in ("password", "token") if (secret := settings.secret(name))]
        self.is_locked = bool(known)
        self._digests = [_digest(secret) for secret in known]
        self._wrong: deque[tuple[float, str]] = deque(maxlen=_GUESSES_KEPT)
        # Sessions outlast a restart, but not a change of password.
        seed = _seed(store) if known else ""
        self._key = b"".join([seed.encode(), *self._digests])
        # Browsers share cookies between ports, and one computer may serve several plants.
        self.cookie = f"leachtwin-{_digest(seed).hex()[:8]}"

    def check(self, request: Request) -> None:
        """Raise the refusal, if the request may not see the plant."""
        if not self.is_locked:
            _check_host(request)
        elif not self._is_session(request.cookies.get(self.cookie, "")):
            scheme, _, secret = request.headers.get("authorization", "").partition(" ")
            if scheme.lower() != "bearer":
                raise _unauthorised("Sign in, or send the token as `Authorization: Bearer`.")
            self.check_secret(request, secret.encode("latin-1").decode(errors="replace"))

    def allows(self, request: Request) -> bool:
        try:
            self.check(request)
        except HTTPException:
            return False
        return True

    def check_secret(self, request: Request, secret: str) -> None:
        client, now = request.client.host if request.client else "", time.monotonic()
        guesses = sum(who == client and now - when < MINUTE for when, who in self._wrong)
        if guesses >= GUESSES_A_MINUTE:
            message = "Too many wrong passwords. Try again in a minute."
            raise HTTPException(429, message, {"Retry-After": "60"})
        if not any(hmac.compare_digest(_digest(secret), known) for known in self._digests):
            self._wrong.append((now, client))
            raise _unauthorised("That is not this plant's password or token.")

    def new_session(self) -> str:
        return self._signed(str(int(time.time() + SESSION_LIFE)))

    def _is_session(self, session: str) -> bool:
        expiry = session.partition(".")[0]
        is_ours = hmac.compare_digest(_digest(session), _digest(self._signed(expiry)))
        return is_ours and time.time() < int(expiry)

    def _signed(self, expiry: str) -> str:
        return f"{expiry}.{hmac.new(self._key, _digest(expiry), sha256).hexdigest()}"


def _check_host(request: Request) -> None:
    """Another site can point its own name at 127.0.0.1, but the name still shows here."""
    host = request.headers.get("host", "localhost")
    name = host[1:].partition("]")[0] if host.startswith("[") else host.partition(":")[0]
    if not is_loopback(name):
        raise HTTPException(
            403,
            "Without a password this page opens only as localhost or 127.0.0.1. To reach it by"
            " another name, set password_env under [web] in the plant file.",
        )


def _seed(store: Store) -> str:
    if not store.note("session_seed"):
        store.put_note("session_seed", secrets.token_hex(32))
    return store.note("session_seed")


def _digest(text: str) -> bytes:
    """Of one length, so that comparing takes one time."""
    return sha256(text.encode(errors="replace")).digest()


def _unauthorised(message: str) -> HTTPException:
    return HTTPException(401, message, {"WWW-Authenticate": "Bearer"})
