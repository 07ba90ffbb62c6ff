"""The dataset of `forms` as labs keep it: their own headers, split times and further columns."""

from typing import NamedTuple

from tests.reading.forms import IDS, RECORDS, TIMES, contained, episodes, moment

_NAMED = (
    "i|j|t|date|day|start|end|duration|hour|minute|second|counter|constant|rssi|battery|room|"
    "group_i|group_j|note|weekday|temperature"
)
_VOCABULARIES = {
    "usual": "id1|id2|time|date|day|start|end|duration|hour|minute|second|row|study|rssi|battery|"
    "room|group1|group2|notes|weekday|temperature",
    "jargon": "focal|neighbour|logged_at|calendar|study_day|came|left|how_long|hh|mm|ss|seq|fw|rx|"
    "vbat|loc|focal_set|neighbour_set|memo|dow|degc",
    "device": "Own Tag|Seen Tag|RTC|RTC Date|Deploy Day|Enc Open|Enc Close|Enc Secs|H|M|S|Rec No|"
    "Site Code|Mean dB|Batt %|Base Stn|Own Pen|Seen Pen|Flags|Wkday|Temp C",
    "french": "Élève A|Élève B|Heure|Date|Jour|Début|Fin|Durée|Heures|Minutes|Secondes|N°|Étude|"
    "Puissance|Pile|Salle|Classe A|Classe B|Remarque|Jour de semaine|Température",
    "german": "Träger|Gegenüber|Uhrzeit|Datum|Tag|Von|Bis|Dauer|Stunde|Minute|Sekunde|Lfd. Nr.|"
    "Studie|Pegel|Akku|Raum|Klasse Träger|Klasse Gegenüber|Bemerkung|Wochentag|Temperatur",
    "spanish": "emisor|receptor|hora|fecha|día|inicio|final|duración|horas|minutos|segundos|fila|"
    "centro|señal|batería|aula|curso emisor|curso receptor|nota|día semana|temperatura",
    "finnish": "henkilö|kumppani|kello|pvm|päivä|alkoi|päättyi|kesto|tunti|minuutti|sekunti|rivi|"
    "koulu|voimakkuus|akku|huone|luokka|kumppanin luokka|huom|viikonpäivä|lämpö",
    "hungarian": "egyik|másik|időpont|dátum|nap|kezdet|vége|időtartam|óra|perc|mp|sorszám|iskola|"
    "jelerősség|elem|terem|egyik osztály|másik osztály|megjegyzés|hét napja|hőfok",
    "swahili": "mtu|mwenzake|wakati|tarehe|siku|mwanzo|mwisho|muda|saa|dakika|sekunde|namba|shule|"
    "nguvu|betri|chumba|darasa|darasa lake|maoni|siku ya wiki|joto",
    "ukrainian": "хто|з ким|час|дата|доба|початок|кінець|тривалість|година|хвилина|секунда|номер|"
    "школа|рівень|заряд|кімната|клас|клас другого|примітка|день тижня|температура",
    "japanese": "本人|相手|時刻|日付|日目|開始|終了|継続|時|分|秒|番号|学校|電波|電池|部屋|本人組|"
    "相手組|備考|曜日|気温",
}
_YEARS_AND_MONTHS = (
    "year|month yy|mo Y|Mth Année|Mois Jahr|Monat año|mes vuosi|kk év|hónap mwaka|mwezi рік|місяць "
    "年|月"
)
HEADERS = {
    language: dict(
        zip(f"{_NAMED}|year|month".split("|"), f"{words}|{more}".split("|"), strict=True)
    )
    for (language, words), more in zip(
        _VOCABULARIES.items(), _YEARS_AND_MONTHS.split(), strict=True
    )
}
DATES = ["%Y-%m-%d", "%d/%m/%Y", "%d.%m.%Y", "%m/%d/%Y", "%d-%b-%Y"]
CLOCKS = ["%H:%M:%S", "%I:%M:%S %p"]
WHOLE_TIMES = [name for name, (_, options) in TIMES.items() if not options]
TIMINGS = [
    "t",
    "t",
    "date t",
    "date t",
    "t date",
    "day t",
    "date hour minute second",
    "hour minute second date",
    "day hour minute second",
    "date hour minute second duration",
    "year month day t",
    "day month year hour minute second",
    "start end",
    "day start end",
    "date start end",
    "start duration",
    "date start duration",
]
EXTRAS = "counter constant rssi battery room groups note weekday temperature".split()  # noqa: SIM905
_ROLES = "i j t date year month day start end duration hour minute second group_i group_j".split()  # noqa: SIM905
_NOTES = ["", "", "", "", "checked", "strap loose", "ok", "seen by teacher"]


class Upload(NamedTuple):
    """`truth` holds what the owner of the file would answer, if asked for an option."""

    files: list[bytes]
    header: list[str]
    rows: list[list[str]]
    truth: dict[str, str]


def lab_choices(rng):
    timing = rng.choice(TIMINGS).split()
    blocks = [timing, ["i", "j"]]
    rng.shuffle(blocks)
    for extra in rng.sample(EXTRAS, rng.choice([0, 1, 1, 2, 2, 3, 5])):
        if extra == "groups" and rng.random() < 0.5:
            blocks[blocks.index(["i", "j"])] = ["i", "group_i", "j", "group_j"]
            continue
        place = 0 if extra == "counter" else rng.choice([len(blocks), rng.randint(0, len(blocks))])
        blocks.insert(place, ["group_i", "group_j"] if extra == "groups" else [extra])
    return {
        "columns": [column for block in blocks for column in block],
        "language": rng.choice([*HEADERS, "numbered", None]),
        "time": rng.choice(WHOLE_TIMES),
        "date": rng.choice(DATES),
        "clock": rng.choice(CLOCKS),
        "constant": rng.choice(["1", "2019", "46.2044", "pilot"]),
        "rooms": rng.choice([["1", "2", "3"], ["101", "102", "204"], ["yard", "canteen", "gym"]]),
    }


def lab_upload(form, rng):
    columns = form["columns"]
    spans = episodes() if _has_lengths(columns) else [(step, 1, i, j) for step, i, j in RECORDS]
    rows = [_cells(form, k, span, rng) for k, span in enumerate(spans)]
    rows = [[cells[column] for column in columns] for cells in rows]
    if form["unsorted"]:
        rng.shuffle(rows)
    if form["language"] == "numbered":
        header = [f"V{k + 1}" for k in range(len(columns))]
    else:
        header = [HEADERS[form["language"]][c] for c in columns] if form["language"] else []
    if form["encoding"] == "cp1252" and max("".join(header), default="") > "ÿ":
        form = form | {"encoding": "utf-8"}
    truth = {
        "columns": ",".join(column if column in _ROLES else "_" for column in columns),
        "type": "temporal",
        "date_order": "mdy" if form["date"].startswith("%m") else "dmy",
    }
    return Upload(contained(header, rows, form), header, rows, truth)


def _has_lengths(columns):
    return "end" in columns or "duration" in columns


def _cells(form, row, span, rng):
    (step, length, *pair), columns = span, form["columns"]
    one, other = rng.sample(pair, 2)
    seconds = 30_000 + 20 * step
    at = moment(seconds - 20 * _has_lengths(columns))
    is_split = "date" in columns or "day" in columns
    time = (lambda s: moment(s).strftime(form["clock"])) if is_split else TIMES[form["time"]][0]
    in_ms = form["time"] == "unix_ms" and not is_split and form["language"] != "device"
    return {
        "i": IDS[form["ids"]](one),
        "j": IDS[form["ids"]](other),
        "t": time(seconds),
        "start": time(seconds - 20),
        "end": time(seconds + 20 * (length - 1)),
        "duration": str(length * (20_000 if in_ms else 20)),
        "date": at.strftime(form["date"]),
        "year": str(at.year),
        "month": str(at.month),
        "day": str(at.day if "month" in columns else 1 + seconds // 86400),
        "hour": str(at.hour),
        "minute": str(at.minute),
        "second": str(at.second),
        "weekday": at.strftime("%A"),
        "counter": str(row + 1),
        "constant": form["constant"],
        "rssi": str(rng.randint(-90, -45)),
        "battery": str(100 - one - step // 150),
        "room": form["rooms"][(step // 90 + min(pair)) % 3],
        "group_i": ["1A", "1B"][one // 8],
        "group_j": ["1A", "1B"][other // 8],
        "note": rng.choice(_NOTES),
        "temperature": f"{rng.uniform(18, 24):.1f}",
    }
