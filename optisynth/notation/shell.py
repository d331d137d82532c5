"""Commands for people to paste, quoted for their own shell."""

import os
import re
import shlex
import sys
from pathlib import PurePath
from typing import Literal

Shell = Literal["posix", "cmd", "powershell"]


def command_line(*words: str | PurePath, shell: Shell | None = None) -> str:
    """``optisynth`` with these arguments, by default for the shell that started this process."""
    quoted = {"posix": shlex.quote, "cmd": _for_cmd, "powershell": _for_powershell}[shell or _users_shell()]
    return " ".join(["optisynth", *(quoted(_text(word)) for word in words)])


def _users_shell() -> Shell:
    if sys.platform != "win32" or "MSYSTEM" in os.environ:  # Git's bash sets it
        return "posix"
    # Only cmd sets PROMPT. A wrong guess matters only to names with a sign such as $ or %.
    return "cmd" if "PROMPT" in os.environ else "powershell"


def _text(word: str | PurePath) -> str:
    looks_like_an_option = isinstance(word, PurePath) and str(word).startswith("-")
    return f"./{word}" if looks_like_an_option else str(word)


def _for_cmd(word: str) -> str:
    if re.fullmatch(r"[\w./\\:-]+", word):
        return word
    # A variable is expanded even within quotes, and a backslash before a quote would escape it.
    return "^%".join('"' + re.sub(r"(\\+)$", r"\1\1", part) + '"' for part in word.split("%"))


def _for_powershell(word: str) -> str:
    if re.search('[$`%"“”„]', word):
        return "'" + re.sub("(['‘’‚‛])", r"\1\1", word) + "'"
    return _for_cmd(word)
