"""The names of months, weekdays and time zones, in lower case and without accents."""

import unicodedata

_MONTHS = (
    "january janvier januar janner enero gennaio janeiro januari stycznia ocak января",
    "february fevrier februar febrero febbraio fevereiro februari lutego subat февраля",
    "march mars marz mrz maerz marzo marco maart mrt marts marca mart марта",
    "april avril abril aprile kwietnia nisan апреля",
    "may mai mayo maggio maio mei maj maja mayis мая",
    "june juin juni junio giugno junho czerwca haziran июня",
    "july juillet juli julio luglio julho lipca temmuz июля",
    "august aout agosto augustus augusti sierpnia agustos августа",
    "september septembre septiembre settembre setembro wrzesnia eylul сентября",
    "october octobre oktober octubre ottobre outubro pazdziernika ekim октября",
    "november novembre noviembre novembro listopada kasim ноября",
    "december decembre dezember diciembre dicembre dezembro desember grudnia aralik декабря",
)
_WEEKDAYS = (
    "monday lundi montag lunes lunedi segunda maandag mandag poniedziałek maanantai понедельник",
    "tuesday mardi dienstag martes martedi terca dinsdag tisdag tirsdag wtorek tiistai вторник",
    "wednesday mercredi mittwoch miercoles mercoledi quarta woensdag onsdag sroda keskiviikko "
    "среда",
    "thursday jeudi donnerstag jueves giovedi quinta donderdag torsdag czwartek torstai четверг",
    "friday vendredi freitag viernes venerdi sexta vrijdag fredag piatek perjantai пятница",
    "saturday samedi samstag sabado sabato zaterdag lordag lørdag sobota lauantai суббота",
    "sunday dimanche sonntag domingo domenica zondag sondag søndag niedziela sunnuntai воскресенье",
)
_SHORTEST_WEEKDAYS = (
    "mo ma 月",
    "tu di 火",
    "we mi wo 水",
    "th do 木",
    "fr vr 金",
    "sa za 土",
    "su so zo 日",
)
_ZONES = {
    -10: "hst",
    -9: "akst",
    -8: "pst akdt",
    -7: "mst pdt",
    -6: "cst mdt",
    -5: "est cdt",
    -4: "edt ast",
    -3: "adt brt art",
    0: "z ut utc gmt wet",
    1: "cet mez met bst west wat ist",
    2: "cest mesz mest eet cat sast",
    3: "eest eat msk",
    8: "awst hkt sgt",
    9: "jst kst",
    9.5: "acst",
    10: "aest",
    10.5: "acdt",
    11: "aedt",
    12: "nzst",
    13: "nzdt",
}
HOURS_AHEAD = {name: float(hours) for hours, names in _ZONES.items() for name in names.split()}
# These name several zones, and are known only beside their partner for the other season.
ZONE_PARTNERS = {"cst": "cdt", "ist": "gmt", "ast": "adt"}


def folded(text: str) -> str:
    """In lower case, without accents."""
    letters = unicodedata.normalize("NFKD", text.strip().lower())
    return "".join(letter for letter in letters if not unicodedata.combining(letter))


def _by_abbreviation(spellings: tuple[str, ...]) -> dict[str, int]:
    """The place of each name, and of each start of three letters or more that fits no other."""
    places: dict[str, set[int]] = {}
    for place, names in enumerate(spellings):
        for name in names.split():
            for length in range(3, len(name) + 1):
                places.setdefault(name[:length], set()).add(place)
    return {start: min(found) for start, found in places.items() if len(found) == 1}


MONTH_OF = {name: place + 1 for name, place in _by_abbreviation(_MONTHS).items()}
WEEKDAY_OF = _by_abbreviation(_WEEKDAYS) | {
    name: place for place, names in enumerate(_SHORTEST_WEEKDAYS) for name in names.split()
}


def weekday_of(cell: str) -> int | None:
    """Monday is 0."""
    name = folded(cell[:30]).removesuffix(".").removesuffix("-feira")
    return WEEKDAY_OF.get(name.removesuffix("曜日"))
