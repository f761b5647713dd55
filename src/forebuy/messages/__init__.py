"""Every warning and note: a code, a severity and facts. The other files here hold the wording."""

from forebuy.messages.base import Message, json_keys
from forebuy.messages.text import Mention, Text, Wording, joined, reworded, setting, under

__all__ = [
    "Mention",
    "Message",
    "Text",
    "Wording",
    "joined",
    "json_keys",
    "reworded",
    "setting",
    "under",
]
