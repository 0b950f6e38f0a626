"""Telling code pages apart by how much the text looks like a language. Statistics fail on the few words of a list."""

import re

CODE_PAGES = (
    "cp1252", "cp1251", "cp1250", "cp1257", "cp1254", "cp1253", "cp866", "koi8_r",
    "cp949", "gb18030", "cp932", "cp950",
)  # fmt: skip
#: The letters beyond ASCII of each language that a Latin code page serves.
_ALPHABETS = {
    "cp1252": ("äöüßé", "àâçéèêëîïôùûœ", "áéíñóúü", "áàâãçéêíóôõú", "àèéìòù", "åäöé", "æøåé", "áðéíóúýþæö", "éëïóö"),
    "cp1250": ("ąćęłńóśźż", "áčďéěíňóřšťúůýž", "áäčďéíĺľňóôŕšťúýž", "áéíóöőúüű", "ăâîşţ", "čćđšž"),
    "cp1257": ("ąčęėįšųūž", "āčēģīķļņšūž", "äõöüšž"),
    "cp1254": ("çğıİöşüâ",),
}
#: For the others, a word, and the commoner half of the letters.
_SCRIPTS = {
    "cp1253": (re.compile("[Ά-Ϋ]?[ά-ώΐ]+|[Ά-Ϋ]+"), "αάοόιίεέτσςνηήρπκμλυ"),
    **dict.fromkeys(
        ("cp1251", "cp866", "koi8_r"), (re.compile("[А-ЯЁЄІЇҐ]?[а-яёєіїґ]+|[А-ЯЁЄІЇҐ]+"), "оеаиінтсрвлкмдпуя")
    ),
}
#: For those with two bytes a sign: the national standard, and the range in it of the signs of everyday use.
_EVERYDAY = {
    "gb18030": ("gb2312", (0xA1A1, 0xA3FE), (0xB0A1, 0xD7F9)),
    "cp949": ("euc_kr", (0xA1A1, 0xA3FE), (0xB0A1, 0xC8FE)),
    "cp932": ("shift_jis", (0x8140, 0x8396), (0x889F, 0x9872)),
    "cp950": ("big5", (0xA140, 0xA2CE), (0xA440, 0xC67E)),
}
_SIGNS = re.compile(r"°|[–—‘’“”„«»…€£±×·§№\xa0‰]|(?<![^\W\d_]{3})[mм][²³](?![^\W\d_h])|(?<![^\W\d_])[µØø]|[ºª]C?\b")
_FOREIGN_WORD = re.compile(r"[A-Za-z]*[^\x00-\x7f][A-Za-z\x80-\U0010ffff]*")


def by_likelihood(sample: bytes) -> list[str]:
    """The code pages, the likeliest first. Among equals, the commoner comes first."""
    return sorted(CODE_PAGES, key=lambda page: -round(_likelihood(sample.decode(page, "replace"), page), 2))


def _likelihood(text: str, page: str) -> float:
    """The share of the signs beyond ASCII that a writer in that code page would have used so."""
    if not (total := sum(not sign.isascii() for sign in text)):
        return 0.0
    if page in _EVERYDAY:
        runs = re.findall(r"[^\x00-\x7f]+", text)
        usual = sum(_is_everyday(sign, page) for run in runs for sign in run)
        lone = sum(len(run) == 1 for run in runs)  # such as an accented letter that has swallowed its neighbour
        return (usual - lone / 2) / total * (0.97 if page == "cp949" and total < 6 else 0.98)
    words = _FOREIGN_WORD.findall(plain := _SIGNS.sub(" ", text))
    signs = total - sum(not sign.isascii() for sign in plain)
    if page in _SCRIPTS:
        shape, common = _SCRIPTS[page]
        letters = "".join(word.lower() for word in words if shape.fullmatch(word))
        share = sum(letter in common for letter in letters) / max(len(letters), 1)
        return (signs + len(letters) * min(share / 0.75, 1.0)) / total
    # An accented letter has plain ones around it, and a capital one comes first or among capitals.
    words = [word for word in words if _is_latin_word(word)]
    letters = [letter for word in words for letter in word if not letter.isascii()]
    fitting = max(sum(each in known or each.lower() in known for each in letters) for known in _ALPHABETS[page])
    return (signs + fitting + 0.7 * (sum(map(str.isalpha, letters)) - fitting)) / total


def _is_latin_word(word: str) -> bool:
    crowded = re.search(r"[^\x00-\x7f]{4}", word) or (len(word) > 1 and not re.search("[A-Za-z]", word))
    return not crowded and word.isalpha() and not re.search(r"[a-z][À-Þ]", word)


def _is_everyday(sign: str, page: str) -> bool:
    standard, *ranges = _EVERYDAY[page]
    code = int.from_bytes(sign.encode(standard, "ignore"))
    return any(low <= code <= high for low, high in ranges)
