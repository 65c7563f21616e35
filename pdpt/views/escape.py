"""Users' text, made safe for each place that would otherwise read it as markup."""

import html
import re

_PUNCTUATION = re.compile(r"[!-/:-@\[-`{-~]")
# Streamlit looks for these after it has read the escapes, so an invisible mark must break them.
_LATE_MARKUP = re.compile(
    r"""(?<=:)(?<!\d:)(?=[\w+/-]+:)   # an emoji's or an icon's code
    | (?<=:)(?=//) | (?<=www)(?=\.)   # a web address
    | (?<=\w)(?=@[\w-]+\.)            # a mail address
    | (?<!\S)(?=(?:<->|->|<-|--|>=|<=|~=)(?!\S))   # what would become an arrow or a sign""",
    re.IGNORECASE | re.VERBOSE,
)
_WORD_JOINER = "\u2060"
_CONTROLS = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")


def markdown(text: str) -> str:
    """`text` on one line, for Streamlit's Markdown: bodies, labels, captions and notices."""
    unlinked = _LATE_MARKUP.sub(_WORD_JOINER, " ".join(text.split()))
    return _PUNCTUATION.sub(r"\\\g<0>", unlinked)


def plotly(text: str) -> str:
    """`text` for a label of a plotly figure, which reads tags, %{fields} and $formulas$."""
    return html.escape(text, quote=False).replace("%", "&#37;").replace("$", "&#36;")


def printable(text: str) -> str:
    """`text` with a replacement mark for each control character that a workbook cannot hold."""
    return _CONTROLS.sub("\ufffd", text)


def cell(text: str) -> str:
    """`text` for a CSV file: what a spreadsheet would run as a formula gets an apostrophe."""
    return f"'{text}" if text.lstrip().startswith(("=", "+", "-", "@")) else text
