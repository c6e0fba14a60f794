"""The service's messages in the app's language. Every other route answers in English."""

from fastapi import APIRouter

from rover.service.settings import Section

router = APIRouter()

_MOST_CHARACTERS = 500_000


class Messages(Section):
    language: str
    messages: list[str]


@router.post("/translations")
def translations(asked: Messages) -> dict[str, list[str]]:
    """In the order given. What has no translation, or is too much for one request, comes back as it is."""
    from rover.service.translations.translator import translate

    room, messages = _MOST_CHARACTERS, []
    for message in asked.messages:
        room -= len(message)
        text = message.encode("utf-8", "replace").decode()
        messages.append(translate(text, asked.language) if room >= 0 else text)
    return {"messages": messages}
