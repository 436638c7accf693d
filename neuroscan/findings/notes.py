"""Which of a file's notes tell of a drug, or of a press of the patient's button. A reader can overrule either."""

import re
from functools import lru_cache

from neuroscan.findings.bedside import DRUG, PRESS
from neuroscan.findings.drug_names import ABBREVIATIONS, OTHER_NAMES
from neuroscan.findings.kind import FindingKind


def _any_of(words: str) -> re.Pattern[str]:
    """Whole words, though a digit may touch them, as in "Ativan2mg"."""
    return re.compile(rf"(?<![^\W\d])(?:{words})(?![^\W\d])", re.IGNORECASE)


# German and other languages drop the final e.
_GENERIC_NAMES = {
    spelling: generic
    for generic, others in OTHER_NAMES.items()
    for name in (generic, *others.split())
    for spelling in (name, name.removesuffix("e"))
} | {short.lower(): generic for short, generic in ABBREVIATIONS.items()}
# These are also a button, a first name and a plain word, unless more is said.
_AMBIGUOUS = {"pb": r"pb(?= ?\d+ ?mg)", "lev": r"(?-i:LEV)|lev(?= ?\d)", "versed": r"(?<!well.)versed"}
_NAME = _any_of("|".join(_AMBIGUOUS.get(name, name) for name in _GENERIC_NAMES))
_CLASS = _any_of(r"benzos?|benzodiazepines?|bzd|a[se][md]s?|sedation|meds?|medications?|drugs?|pb")
# Ten grams or more are a weight or a meal, and an amount in a volume is a level.
_AMOUNT = r"\d ?(mgs?|mcg|[uµμ]g|(milli|micro)grams?)|(?<![\d.,])\d([.,]\d\d?)? ?((?-i:g)|gm|grams?)"
_DOSE = re.compile(rf"({_AMOUNT})(pe)?\b(?! ?(/ ?[dm]?l\b|%))", re.IGNORECASE)
_DONE = _any_of(r"given|gave|giving|administered|received|bolused|loaded|pushed|gegeben")
_ACT = _any_of(
    rf"{_DONE.pattern}|bolus|load(ing)?|push|i\.?v|start(ed)?|restarted|stop(ped)?|off|paused"
    r"|increased|decreased|reduced"
)
_NOT_GIVEN = _any_of(
    r"no|not|never|none|without|\w+n[’']t|refus\w+|declin\w+|withh[eo]ld|held|hold|missed|omitted|avoid|cancel+ed"
    r"|allerg\w+|intoleran\w+|contraindicated|levels?|trough|kein\w*|nicht|ohne|spiegel|pas|sans"
)
_NOT_NOW = _any_of(r"if|yesterday|tomorrow|last (night|dose)|ago|earlier|home(?! (dose|med))")
_ONLY_SPOKEN_OF = _any_of(
    r"consider\w*|plan\w*|will|may|might|should|suggest\w*|recommend\w*|discuss\w*|request\w*|ask(ed|ing)|order(ed|ing)?"
    r"|due|await\w*|waiting|prepar\w+|draw(ing|n) up|ready|available|needs?|(to|please) (give|get|start|load|be)"
    r"|history|hx|takes|taking|usual(ly)?|current(ly)?|effects?|induced"
)
_REGULAR = _any_of(r"(meds|medications|a[se][md]s?):|[btq]id|daily|nightly")
# These have words from the lists above, and yet do not speak against a dose.
_HARMLESS = _any_of(
    r"(no|without) (\w+ )?(effect|response|change|improvement|seizures?|movements?)|not (effective|responding)"
    r"|on hold|due to(?= (\w+ )?(seiz|sz|status|agitat))|as (ordered|planned)|per (\w+ )?(order|plan)|no\.(?= ?\d)"
)
_INFUSION_HELD = re.compile(r"(propofol|sedation|infusion|drip|gtt) (held|hold)\b", re.IGNORECASE)
# "Calm after lorazepam" says nothing of when it was given.
_IN_PASSING = re.compile(
    r"\b(pre|before|prior to|post|after|since|despite|s/p|from|due to|(?<!ed )(?<!put )on)\W+(the |iv )?$", re.I
)
_CLAUSE_END = re.compile(r",\s|;|(?<=\?)\s|(?<!\bpt)(?<!\bpat)(?<!\bno)\.\s|\s(?:but|so|then|-)\s", re.IGNORECASE)
# What "Name, not given" and "Name 4 mg, held" end with.
_TAKEN_BACK = re.compile(
    r"\W*(not (yet )?(given|administered|needed)|refused|declined|held|withheld|ordered|allergy|level\b.*|if\b.*)\W*",
    re.IGNORECASE,
)
_HEADING = re.compile(r"\D:|^\W*(allerg\w+|home \w+)\W*$", re.IGNORECASE)
_EXPORTED_DRUG = re.compile(r"Drug \((confirmed|in the file)\)")

_BUTTON = _any_of(
    r"(patient|pt|pat)\.?[ -]?(event|button|alarm|marker)|(event|push|alarm|seizure|sz)[ -]?(button|btn)"
    r"|button[ -]?(press|push)(ed|es)?|(press|push)(ed|es)? (the |his |her )?button|event (marker )?pressed"
    r"|(patienten|ereignis|anfalls|alarm)-?(taster?|knopf)|bouton (du )?patient|pulsante paziente|drukknop"
)
# These mean a press only where they are the whole note.
_BUTTON_ALONE = re.compile(r"\W*(pb|pbe|pb (event|press(ed)?)|button|mark on)[\W\d]*", re.IGNORECASE)
_NO_PRESS = _any_of(
    r"(no|not|never|\w+n[’']t|without|unable to) (\w+ ){0,2}(press\w*|push\w*|button|event)|not (pressed|working)"
    r"|explained|instructed|reminded|(un|dis)(plugged|connected)|released?"
    # After a real press the patient is tested too, and a drug is given.
    r"|(test(ed|ing)?|check(ed|ing)?|given|shown)\W+((of|the|an?|patient|pt)\W+)*(event|push|alarm|seizure|button)\w*"
    r"|(\w*button|btn|event|marker|alarm|press(ed)?)\W+(was |is |as a |for )?(test(ed)?|check(ed)?|given|shown)"
    r"|(left|right|mouse|response|call) button|(button|event) (off|end)"
)


def _speaks_against(words: str) -> bool:
    is_a_regimen = _REGULAR.search(words) and not _DONE.search(words)
    return bool(is_a_regimen or _NOT_GIVEN.search(words) or _ONLY_SPOKEN_OF.search(words))


def _tells_of_a_dose(clause: str) -> bool:
    named, done = _NAME.search(clause) or _DOSE.search(clause), _DONE.search(clause)
    if named is None and _ACT.search(clause) and not _BUTTON.search(clause):
        named = _CLASS.search(clause)
    if named is None or "?" in clause or _NOT_NOW.search(clause) or _IN_PASSING.search(clause[: named.start()]):
        return False
    # What follows "Ativan given" says why, or how it went: "for a seizure that will not stop".
    return not _speaks_against(clause[: max(named.end(), done.end())] if done else clause)


def _is_drug(text: str) -> bool:
    clauses = _CLAUSE_END.split(_HARMLESS.sub("", _INFUSION_HELD.sub(r"\1 off", text)))
    for clause, following in zip(clauses, [*clauses[1:], ""], strict=True):
        # "Allergies: phenytoin, valproate" is one list.
        heads_a_list = _HEADING.search(clause) or _NAME.fullmatch(following.strip())
        if _tells_of_a_dose(clause):
            if not _TAKEN_BACK.fullmatch(following):
                return True
        elif heads_a_list and (_speaks_against(clause) or _NOT_NOW.search(clause)):
            return False
    return False


# A followed record's notes are all read again whenever one is added.
@lru_cache(maxsize=2**17)
def kinds_in(note: str) -> tuple[FindingKind, ...]:
    """DRUG, PRESS, both or neither."""
    text = note.replace("_", " ")
    is_drug = _EXPORTED_DRUG.match(text) or _is_drug(text)
    is_press = _BUTTON_ALONE.fullmatch(text) or any(
        _BUTTON.search(clause) and not _NO_PRESS.search(clause)
        for clause in _CLAUSE_END.split(text.replace(" - ", " "))
    )
    return tuple(kind for kind, is_told in ((DRUG, is_drug), (PRESS, is_press)) if is_told)


def generic_names_in(note: str) -> list[str]:
    """Those of the known drugs that it names. Unlike its own words, they cannot name a patient."""
    names = (_GENERIC_NAMES.get(name.casefold()) for name in _NAME.findall(note.replace("_", " ")))
    return list(dict.fromkeys(filter(None, names)))


def says_more_than_a_press(note: str) -> bool:
    """Whether it has other words than the button's name."""
    return not _BUTTON_ALONE.fullmatch(note) and len(re.findall(r"[^\W\d_]", _BUTTON.sub("", note))) > len("pressed")
