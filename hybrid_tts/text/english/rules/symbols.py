"""Symbols that are said, and tags, whose brackets are not."""

from hybrid_tts.text.english.rules.rule import Rule, says

_NAMES = {
    "&": "and", "%": "percent", "‰": "per mille", "+": "plus", "=": "equals", "@": "at",
    "°": "degrees", "×": "times", "÷": "divided by", "−": "minus", "±": "plus or minus",
    "≈": "approximately", "≠": "is not equal to", "≤": "less than or equal to",
    "≥": "greater than or equal to", "√": "the square root of", "∞": "infinity", "π": "pi",
    "§": "section", "¶": "paragraph", "→": "to", "©": "copyright", "♯": "sharp", "♭": "flat",
    "⁄": "over",
}  # fmt: skip
_GREEK = {
    "α": "alpha", "β": "beta", "γ": "gamma", "δ": "delta", "Δ": "delta", "θ": "theta",
    "λ": "lambda", "μ": "mu", "σ": "sigma", "Ω": "omega", "π": "pi",
}  # fmt: skip
_ALONE = r"(?<![\u0370-\u03ff\u1f00-\u1fff]).(?![\u0370-\u03ff\u1f00-\u1fff])"
_SIGNS = "".join(sign for sign in _NAMES if sign not in _GREEK)

RULES = (
    says("&", r"&amp;", "and"),
    says("&", r"&(?:nbsp|quot);", ""),
    says("<", r"<=", _NAMES["≤"]),
    says(">", r">=", _NAMES["≥"]),
    says("!", r"!=(?= ?\w)", _NAMES["≠"]),
    says("+", r"\+/-", _NAMES["±"]),
    says("-=", r"[-=]>", "to"),
    says("=", r"={3,}+", ""),
    says("=", r"==", "equals"),
    says("<", r"(?<= )<(?= )|<(?= ?[-$]?\.?\d)|(?<=\b\w)<(?=\w\b(?!>))", "less than"),
    says("<", r"</?", ""),
    says(
        ">",
        r"(?<= )>(?= )|(?<![A-Za-z/\"])>(?= ?[-$]?\.?\d)|(?<=(?<![\w</])[a-z])>(?=\w)",
        "greater than",
    ),
    says("~", r"(?<=\d)~(?=\d)", "to"),
    says("~", r"~(?= ?[$£€]?\d)", "about"),
    says("#", r"#(?= ?\d)", "number"),
    says("#", r"(?<=\b[A-G])#", "sharp"),
    says("#", r"(?<!\w)#(?=[A-Za-z])", "hashtag"),
    says("#", r"(?<=[a-z] )#(?= [a-z])", "pound"),
    says("*", r"(?<=\d)\*(?=\d)|(?<=[\w)] )\*(?= [\w(])", "times"),
    says("/", r"(?<=[\d)] )/(?= [\d(])", "divided by"),
    says("/", r"(?<=\d)/(?=\d)", "slash"),
    says("^", r"(?<=[\w)])\^2(?!\d)", "squared"),
    says("^", r"(?<=[\w)])\^3(?!\d)", "cubed"),
    says("^*", r"(?<=[\w)])(?:\^|\*\*)(?=[-−]?\w)", "to the power of"),
    Rule("".join(_GREEK), _ALONE, lambda match: [_GREEK[match[0]]]),
    Rule(_SIGNS, ".", lambda match: _NAMES[match[0]].split()),
)
