"""What a FIX message log needs: the messages already sent, and the names of their fields."""

from typing import Annotated, Literal

from fastapi import APIRouter, HTTPException, Query
from pydantic import BaseModel, Field

from fixvenue.api.dependencies import VenueDep
from fixvenue_gateway.dictionary import load_dictionary

router = APIRouter(tags=["Sessions"])


class SentMessages(BaseModel):
    messages: list[str] = Field(description="Oldest first, each whole, with its SOHs.")


class FieldNames(BaseModel):
    name: str
    values: dict[str, str] = Field(description="The meaning of each coded value.")


class Names(BaseModel):
    messages: dict[str, str] = Field(description="By MsgType(35).")
    fields: dict[int, FieldNames] = Field(description="By tag.")


@router.get("/api/sent-messages")
async def list_sent_messages(
    venue: VenueDep,
    session: Annotated[str, Query(description="The client's SenderCompID.")],
    limit: Annotated[int, Query(ge=1, le=1000)] = 100,
) -> SentMessages:
    """A session's latest messages from the venue, as kept for resending.

    They include those numbered while the client was away. What a client sends is not kept.
    """
    await venue.sync()
    sessions = venue.gateway.sessions.by_comp_id
    if session not in sessions:
        raise HTTPException(404, f"there is no session {session!r}")
    next_out = sessions[session].next_out
    number = max(next_out - limit, 1)
    messages: list[bytes] = []
    while number < next_out:
        number, run = venue.gateway.store.read(session, number)
        if not run:
            break
        messages += run
        number += len(run)
    return SentMessages(messages=[message.decode("latin-1") for message in messages])


@router.get("/api/dictionary")
async def get_dictionary(
    venue: VenueDep, version: Literal["FIX.4.2", "FIX.4.4"] = "FIX.4.2"
) -> Names:
    """The names of message types, fields and coded values, in the venue's dialect."""
    config = venue.gateway.config
    dictionary = load_dictionary(version, config.bats, config.options)
    return Names(
        messages={msg_type: each.name for msg_type, each in dictionary.messages.items()},
        fields={
            tag: FieldNames(name=each.name, values=each.values)
            for tag, each in dictionary.fields.items()
        },
    )
