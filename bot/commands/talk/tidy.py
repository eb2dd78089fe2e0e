"""Tidying a message before it is read: courtesies go, and chat's short forms are written out."""

from __future__ import annotations

import re
from collections.abc import Iterable

from planning.vocabulary.text import Sentence

GREETING = (
    "good (?:morning|afternoon|evening|day)|morning|^afternoon|^evening|hi|hello|hey|hiya|howdy"
    "|how are you(?: doing)?|hows it going"
    "|bom dia|boa tarde|boa noite|oi+|ola|opa|e ai|eai|salve|tudo (?:bem|bom|certo)|como vai"
)
THANKS = (
    "(?:many )?thanks?(?: you)?(?: (?:a lot|so much|very much))?(?: for (?:the|your) help)?|thx|ty|cheers"
    "|much appreciated|^ta$|(?:ur|youre|you are) a star"
    "|(?:muito )?(?:obrigad[oa]|brigad[oa]|obg|grat[oa])(?: pela ajuda)?|valeu|vlw"
)
AGREEMENT = (
    "ok(?:ay)?|got it|understood|noted|great|good|nice|cool|perfect|fine|alright|all right|sounds good|makes sense"
    "|that helps"
    "|beleza|blz|entendi(?:do)?|certo|otimo|perfeito|show|legal|joia|top|combinado|ta bom|tranquilo|maravilha"
)
FAREWELL = (
    r"(?:good ?)?bye|see you(?: tomorrow| later| on monday)?|good night|have a (?:good|nice) \w+"
    "|thats (?:all|it)(?: for (?:today|now))?|(?:por hoje )?(?:e so|era isso)(?: por hoje)?"
    "|tchau|bom turno|bom descanso|bom trabalho|ate (?:amanha|logo|mais)|bom fim de semana|abraco|falou|flw"
)
ADDRESS = "glassplan|bot|there|team|all|everyone|guys|folks|mate|pessoal|galera|gente|time|equipe|a todos|amigo"

_PREAMBLE = (
    "ok|please|pls|fyi|heads up|quick question|just so you know|note that|tell me|do you know"
    "|(?:can|could) you (?:please )?(?:tell|show) me|i(?: would|'?d) like to know|i (?:want|need) to know"
    "|i (?:was wondering|wonder)(?: if| whether)?"
    "|por favor|por gentileza|uma duvida|so para avisar|(?:voce )?poderia me (?:informar|dizer|passar)"
    "|me (?:diz|diga|fala|informa|passa|passe|mostra|da|ve)|(?:voce )?(?:sabe|pode) me dizer|voce sabe(?! fazer)"
    "|(?:queria|quero|preciso|gostaria de) saber(?: se)?"
)
_LEAD_IN = re.compile(
    rf"(?:(?:{GREETING})(?: (?:{ADDRESS}))?\b|(?:{_PREAMBLE})\b"
    rf"|(?:{THANKS}|{AGREEMENT}|{ADDRESS}|so|well|sorry|olha|entao|desculpa) ?[,.!:])[-\s,.!:;?]*"
)
_TAIL = re.compile(rf"[\s,.!;]+(?:{THANKS}|please|pls|por favor|por gentileza)(?=[\s.!?]*$)")
_EMOJI = re.compile(r"(?<!\w):[a-z_+-][\w+-]*:|[\u2600-\u27bf\ufe0f\U0001f000-\U0001faff]")

_LENGTH = r"(?= (?:more |extra )?(?:days?|dias?|weeks?|semanas?|hours?|horas?)\b)"
_COUNTED = r"(?= (?:changeovers?|job changes?|trocas|jogos?|mou?ld sets?|more\W*$))"
_NUMBER_WORDS = {
    2: "a couple of|couple of", 8: "eight|oito", 9: "nine|nove", 10: "ten|dez", 12: "twelve|doze", 15: "fifteen|quinze",
}  # fmt: skip
_WRITTEN_OUT = {
    "pra": "para", "pro": "para o", "p/": "para", "hj": "hoje", "amnh|amanah": "amanhã", "qdo|qnd|qndo": "quando",
    "qto|qnt|qnto": "quanto", "qtos|qts": "quantos", "qtas": "quantas", "pq": "por que", "oq|o q": "o que",
    "vc": "você", "ta": "está", "tao": "estão", "tb|tbm": "também", "prox": "próxima", "maq": "máquina",
    "qtd|qtde": "quantidade",
    "tmrw|tmr|tomorow|tommorow|tommorrow": "tomorrow", "tonight": "today", "nxt": "next", r"wk(?! ?\d)": "week",
    "stok|stck": "stock", "wat|wht": "what", "wen": "when", "thru": "through", "eh": "é", "to(?= com)": "estou",
    "from now on|de agora em diante|daqui (?:para|pra) frente|o dia (?:todo|inteiro)|all day|eod|cob": "",
    "doubles?|doubled|dobr(?:a|ar|arem|assem?|ou)": "+100%",
    "halves|halved|(?:cair?|caem|cairem) pela metade": "-50%",
    "vira o mes": "termina no fim do mês", r"(\d+)-day": r"\1 day", "a (?:full|whole) week": "a week",
    "mid": "middle of", "half a million": "500 thousand", "meio milhao": "500 mil",
    "(?<!plan )(?<!for )(?:by )?a quarter(?! ahead)": "25%", "(?:by )?a third": "33%",
    "a week from (?:now|today)": "in 7 days", "(?:the )?next fortnight": "next 2 weeks", "next weeks": "next week",
    r"(?:(?<=changeovers )|(?<=changes )|(?<=\dt )|(?<=\d t )|(?<=tonnes )|(?<=tons ))a day": "per day",
    r"(?<=\bd[oe] )(?<!\d de )fi(?:m|nal) de semana": "este fim de semana", r"de(?= \d\d? a \d\d?\W*$)": "de dia",
    rf"(?:two|duas|dois|(?:a |o |um )?(?:second|segundo)){_COUNTED}": "2", rf"(?:three|tres){_COUNTED}": "3",
    "(?<=semana )q|(?<=mes )q|(?<=[ao] )q(?= vem)": "que", "c/o": "changeover",
    "a gente": "nós", r"dia(?= \d\d?(?:, \d\d?)* e \d\d?\b(?! ?(?:t|h|%|mil|dias?)\b))": "dias",
    "a fortnight": "2 weeks", "(?:at )?month[- ]end": "end of month",
    r"(?<=\b[nd]o )mes(?! (?:que vem|passado|de\b))": "este mês",
    r"(?<=\b[nd]a )(?<!fim da )(?<!final da )semana(?! (?:que vem|passada|\d|d[eo] (?:dia )?\d))": "esta semana",
    r"the week(?! (?:of|starting|after|\d))": "this week",
    "the month(?! of)": "this month", "(?:the )?coming week": "next week",
    **{f"(?:{words}){_LENGTH}": str(number) for number, words in _NUMBER_WORDS.items()},
}  # fmt: skip
_REWRITES = [(re.compile(rf"(?<![\w-])(?:{short})(?![\w-])"), long) for short, long in _WRITTEN_OUT.items()]
_MILLIONS = re.compile(r"(?<=\d)m\b")
_MORE_DAYS = re.compile(r"\b(\w+) (?:more|extra) (days?|weeks?)\b")
_THIS = re.compile(r"\bd(?=es[st][ae] (?:semana|mes)\b)")


def without_emoji(text: str) -> str:
    return _EMOJI.sub(" ", text)


def tidied(text: str, names: Iterable[str] = ()) -> Sentence:
    """Return the message without greetings, thanks or emoji around it. Nothing is left of one that has no more.

    Each of the `names` stays as it was typed, so that a customer "Bom Dia" or an article "DOUBLE 330" is still found.
    """
    sentence = Sentence.of(without_emoji(text).strip(" *_`\n"))
    typed = [name for each in names if (name := Sentence.of(each).folded) and name in sentence.folded]
    kept = re.compile(rf"(?<!\w)(?:{'|'.join(map(re.escape, typed)) or '(?!)'})(?!\w)")
    for pattern, long in (
        *_REWRITES,
        (_THIS, "de "),
        (_MILLIONS, " million"),
        (_MORE_DAYS, r"another \1 \2"),
        (_TAIL, ""),
    ):
        sentence = _substituted(sentence, pattern, long, kept)
    at = 0
    while not kept.match(sentence.folded, at) and (lead := _LEAD_IN.match(sentence.folded, at)):
        at = lead.end()
    asks = "?" * bool(re.search(r"know\b(?<!you know)|do you know|saber|tell|dizer|wonder", sentence.folded[:at]))
    return Sentence.of(sentence.original[at:] + asks if sentence.original[at:] else "")


def _substituted(sentence: Sentence, pattern: re.Pattern[str], words: str, kept: re.Pattern[str]) -> Sentence:
    text = sentence.original
    for found in reversed(list(pattern.finditer(sentence.folded))):
        if not any(name.start() <= found.start() < name.end() for name in kept.finditer(sentence.folded)):
            text = text[: found.start()] + found.expand(words) + text[found.end() :]
    return sentence if text == sentence.original else Sentence.of(text)
