"""What the words of an unfamiliar header suggest. A hint counts only if the values bear it out."""

import re
import unicodedata
from functools import lru_cache

# The first kind with a matching word wins: "contact start time" is a start. A star ends a stem.
_WORDS = {
    "duration": "dur dura* duree dauer* *dauer duur length len lengte elapsed varighet varaktighet "
    "kesto trwania длительност* продолжительност*",
    "end": "end ends ended ending endtime enddate ende endzeit eind* fin fine fim stop* finish* "
    "until last offset terminus bis schluss hasta "
    "slut* koniec loppu* конец окончан*",
    "start": "start* begin* began onset first debut anfang* inicio inizio poczatek alku* начало",
    "signal": "rssi dbm signal* distan* dist abstand entfernung proximity attenuation",
    "weight": "weight* wt gewicht* poids peso waga vikt strength count freq* total anzahl вес",
    "year": "year yr yyyy jahr annee ano anno jaar rok vuosi год",
    "month": "month monat mois mes mese maand miesiac kuukausi месяц",
    "day": "day tag jour dia giorno dag dzien paiva день",
    "hour": "hour hours hr hrs hh stunde heure hora ora uur",
    "minute": "minute minutes min mins mm minuten minuto minutos minuti",
    "second": "second seconds sec secs ss sekunde sekunden seconde secondes segundo* secondi",
    "time": "time* *time *zeit zeit* temps tiempo tempo tijd* tid czas aika horodat* epoch время",
    "group": "group* grup* grupp* groep class* klas* clase turma dep* abteilung service team "
    "equipe house* hh haushalt menage hogar ward cohort*",
    "person": "id ids user* peer* person* pessoa badge* participant* teilnehmer* subject* sujet "
    "individu* animal* node* noeud knoten nodo source quelle target ziel cible sender receiver "
    "giver actor partner ego member* name nom nombre",
}
_PATTERNS = {
    kind: re.compile(words.replace(" ", "|").replace("*", ".*")) for kind, words in _WORDS.items()
}
_SIDES = [
    (one, other)
    for one, other in map(str.split, ("1 2", "0 1", "a b", "i j", "x y", "from to", "one two"))
]


@lru_cache(maxsize=1024)
def words_of(name: str) -> tuple[str, ...]:
    """`Durée_TotaleMin2` is duree, totale, min, 2."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name[:100])
    letters = (c for c in unicodedata.normalize("NFKD", spaced) if not unicodedata.combining(c))
    return tuple(re.findall(r"[^\W\d_]+|\d+", "".join(letters).lower()))


@lru_cache(maxsize=1024)
def hints_of(name: str) -> tuple[str, ...]:
    words = words_of(name)
    return tuple(kind for kind, known in _PATTERNS.items() if any(map(known.fullmatch, words)))


def are_twins(one: str, other: str) -> bool:
    """Whether two names differ only in a mark for the side, as "Tier A" and "Tier B" do."""
    first, second = words_of(one), words_of(other)
    if len(first) != len(second) or len(first) < 2:
        return False
    different = [pair for pair in zip(first, second, strict=True) if pair[0] != pair[1]]
    return len(different) == 1 and different[0] in _SIDES
