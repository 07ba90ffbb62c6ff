"""Words of people files, in several languages. The patterns apply to `folded` text."""

import re
import unicodedata


def folded(text: str) -> str:
    """In lower case, without accents, and with a space for an underscore."""
    letters = unicodedata.normalize("NFKD", text[:100].casefold().replace("_", " "))
    return "".join(letter for letter in letters if not unicodedata.combining(letter)).strip()


def _set(words: str) -> frozenset[str]:
    return frozenset(map(folded, words.split()))


def _pattern(words: str) -> re.Pattern[str]:
    """Any of the words, in which a star stands for more letters."""
    either = "|".join(folded(word).replace("*", r"\w*") for word in words.split())
    return re.compile(rf"(?<![^\W\d])(?:{either})(?![^\W\d])")


YES = _set(
    "1 true yes y t x oui o vrai ja j wahr waar si s sim vero verdadero tak kyllä да ✓ ✔ 是 "
    "evet igen ano はい"
)
NO = _set(
    "0 false no n f - na n/a nan non faux nein falsch nee onwaar não falso nej nei nie ei нет 否 "
    "hay\u0131r nem ne いいえ"
) | {""}
SEXES = _set(
    "f m h w v male female man woman boy girl homme femme fille garçon masculin féminin männlich "
    "weiblich hombre mujer masculino femenino feminino maschio femmina vrouw м ж 男 女"
)
SEX = _pattern("sex sexe sexo sesso gender genre genero geschlecht geslacht kön płeć пол 性别")
PERSONAL = _pattern(
    "age ages alter edad eta idade leeftijd ålder wiek возраст birth* dob born naissance geburt* "
    "firstname surname lastname prenom vorname nachname note notes remark* comment* bemerkung* "
    "remarque* height weight vacc* *impft"
)
GROUPING = _pattern(
    "group* grup* *gruppe groep class* *klasse klas* clase turma dept depart* dipart* "
    "abteilung afdeling servic* team equip* house* haushalt menage hogar famil* ward cohort* "
    "группа класс отдел 班级"
)
PARTICIPATION = _pattern(
    "observ* osservat* beobachtet particip* partecip* teilgenommen teilnahme deelname deelgenomen "
    "deltog wore worn equipped equipe tracked monitored measured gemessen sensed badged участ*"
)
STATUS = _pattern("status statut estado stato")
ABSENCE = _pattern(
    "unobserved unbeobachtet missing refus* declined verweigert rechaz* nonparticip* manquant"
)
TOTAL = _pattern(
    "total totals totale totales totaux totaal totalt subtotal sum summe summa suma soma somme "
    "somma gesamt* insgesamt zwischensumme ensemble effectif count anzahl razem ogółem celkem "
    "összesen yhteensä toplam jumlah итого всего σύνολο 合计 合計 总计 總計 합계"
)


def is_answer(cell: str) -> bool:
    return folded(cell) in YES or folded(cell) in NO
