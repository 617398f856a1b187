"""Signing a browser in and out. Programs send their token with each request instead."""

from fastapi import APIRouter, Request, Response
from pydantic import Field

from twin.web.access import SESSION_LIFE
from twin.web.api.common import Entry

router = APIRouter(tags=["Session"])


class SignIn(Entry):
    password: str = Field(max_length=1000)


@router.post("/session", status_code=204)
async def sign_in(request: Request, response: Response, entry: SignIn) -> None:
    """Exchange the password or the token for a cookie."""
    access = request.app.state.access
    access.check_secret(request, entry.password)
    response.set_cookie(
        access.cookie,
        access.new_session(),
        max_age=int(SESSION_LIFE),
        secure=request.headers.get("origin", "").startswith("https:"),
        httponly=True,
        samesite="strict",
    )


@router.delete("/session", status_code=204)
async def sign_out(request: Request, response: Response) -> None:
    """Have this browser forget its cookie."""
    response.delete_cookie(request.app.state.access.cookie)
