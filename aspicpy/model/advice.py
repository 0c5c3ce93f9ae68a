"""Advice that can be pasted into a command."""

import re
from collections.abc import Mapping

#: What cmd, PowerShell and sh all take literally: without quotes, and within double quotes.
_BARE = re.compile(r"[A-Za-z0-9_.=/-]+")
_QUOTABLE = re.compile(r'[^"$`%!\\\u201c\u201d\u201e]+')
_OPTIONS = re.compile(r'(?:[^\s"]+|"[^"]*")(?: --set (?:[^\s"]+|"[^"]*"))*')
_PLAIN_TEXT = re.compile(r"(?!(?i:null|true|false)$)[^\W\d][\w./ -]*(?<! )|[0-9]+")
#: The remedies that change the model.
BY_DIFFUSION, BY_POSTERIOR = "add --set fit.estimator=diffusion", "use `aspicpy posterior`"


def set_option(key: str, value: object) -> str:
    """The `--set` that gives `key` a value, written so that cmd, PowerShell and sh all pass it on unchanged."""
    setting = f"{key}={_flow(value)}"
    if _BARE.fullmatch(setting):
        return f"--set {setting}"
    if _QUOTABLE.fullmatch(setting):
        return f'--set "{setting}"'
    return control_line(key, value)


def set_options(changes: Mapping[str, object]) -> str:
    return " ".join(set_option(key, value) for key, value in changes.items())


def for_command(message: str, purpose: str, estimator: str) -> str:
    """With `BY_DIFFUSION` and `BY_POSTERIOR` as they must be for an assessment read for this `Purpose`."""
    if purpose == "posterior":  # which takes no notice of `fit.estimator`
        return message.replace(BY_DIFFUSION, BY_DIFFUSION.replace("add", "use `aspicpy fit`, with"))
    if purpose == "advice":
        changes = {"projection.uncertainty": "posterior"} | (
            {"fit.estimator": None} if estimator == "diffusion" else {}
        )
        return message.replace(BY_POSTERIOR, f"add {set_options(changes)}")
    return message


def split_options(text: str) -> tuple[str, str]:
    """A message's prose, and the options that end it, if any. Those must stay on one line to be pasted."""
    prose, colon, options = text.rpartition(": --set ")
    return (f"{prose}:", f"--set {options}") if colon and _OPTIONS.fullmatch(options) else (text, "")


def control_line(key: str, value: object) -> str:
    return f"`{key.rpartition('.')[2]}: {_flow(value)}` in a control file"


def _flow(value: object) -> str:
    """A value as YAML on one line."""
    if isinstance(value, dict):
        return "{" + ", ".join(f"{_flow(name)}: {_flow(item)}" for name, item in value.items()) + "}"
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(_flow, value))}]"
    if isinstance(value, str):
        return value if _PLAIN_TEXT.fullmatch(value) else "'" + value.replace("'", "''") + "'"
    return f"{value:.6g}" if isinstance(value, float) else "null" if value is None else str(value).lower()
