"""Any text as LaTeX that compiles, with pdfLaTeX too."""

import re
import unicodedata

FALLBACK = r"""% Other scripts need XeLaTeX or LuaLaTeX and a font for them; pdfLaTeX shows code points.
% To set its font or direction, define \albtext first, as in \newcommand{\albtext}[2]{\textpersian{#1}}.
\ifdefined\Umathchar\providecommand{\albtext}[2]{#1}\else\providecommand{\albtext}[2]{\texttt{#2}}\fi
"""

_GREEK = "alpha beta gamma delta varepsilon zeta eta theta iota kappa lambda mu nu xi"
_MATH = dict(zip("αβγδεζηθικλμνξ", _GREEK.split(), strict=True))
_MATH |= dict(
    zip("πρστυφχψω", ["pi", "rho", "sigma", "tau", "upsilon", "varphi", "chi", "psi", "omega"], strict=True)
)
_MATH |= dict(
    zip("ΓΔΘΛΠΣΦΩ", ["Gamma", "Delta", "Theta", "Lambda", "Pi", "Sigma", "Phi", "Omega"], strict=True)
)
_MATH |= {"∞": "infty", "→": "rightarrow", "←": "leftarrow", "↑": "uparrow", "↓": "downarrow", "±": "pm"}
_MATH |= {
    "≤": "leq",
    "≥": "geq",
    "≠": "neq",
    "≈": "approx",
    "×": "times",
    "·": "cdot",
    "µ": "mu",
    "√": "surd",
}
_COMMANDS = {
    **{sign: "\\" + sign for sign in "&%$#_{}"},
    **{sign: f"$\\{name}$" for sign, name in _MATH.items()},
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    '"': r"\texttt{\char34}",
    "`": r"\textasciigrave{}",
    "−": "$-$",
    "–": r"\textendash{}",
    "—": r"\textemdash{}",
    "…": r"\dots{}",
    "²": r"\textsuperscript{2}",
    "³": r"\textsuperscript{3}",
    "°": r"\textdegree{}",
    "‘": "{`}",
    "’": "{'}",
    "“": "{``}",
    "”": "{''}",
}
# Letters that every engine sets in its default fonts.
_ACCENTS = "\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0327"
_LATIN = "ßæÆøØœŒłŁı" + "".join(
    letter for letter in map(chr, range(0xC0, 0x17F)) if unicodedata.normalize("NFD", letter)[-1] in _ACCENTS
)
_FOREIGN = f"[^ -~{re.escape(''.join(_COMMANDS) + _LATIN)}]"
_PIECE = re.compile(f"({_FOREIGN}+(?: {_FOREIGN}+)*)|-(?=-)|'(?=')|,(?=,)|[{re.escape(''.join(_COMMANDS))}]")


def escape(text: str) -> str:
    r"""The text as LaTeX prints it.

    >>> print(escape("a_b & 5% ≤ $x$"))
    a\_b \& 5\% $\leq$ \$x\$
    """
    printable = re.sub(r"[\x00-\x1f\x7f-\x9f]", " ", unicodedata.normalize("NFC", text))
    return _PIECE.sub(_piece, " ".join(printable.split()))


def _piece(match: re.Match[str]) -> str:
    if match[1]:
        points = " ".join(f"U+{ord(letter):04X}" for letter in match[1] if letter != " ")
        return rf"\albtext{{{match[1]}}}{{{points}}}"
    return _COMMANDS.get(match[0], match[0] + "{}")  # The braces part what would join into a ligature.
