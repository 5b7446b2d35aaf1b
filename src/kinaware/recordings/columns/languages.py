"""The words of column and file names in other languages, put into English."""

import re
import unicodedata

#: Whole words, without their accents, in German, French, Spanish, Portuguese, Italian, Dutch,
#: Polish, Czech, Turkish and Russian.
_WORDS = {
    "time": r"\w*zeit|zeit(stempel|punkt)|temps|heure|horodatage|tiempo|tempo|hora|tijd|czas|cas"
    r"|zaman|время",
    "date": r"datum|fecha|дата",
    "angular velocity": r"winkelgeschwindigkeit|dreh(rate|geschwindigkeit)\w*|hoeksnelheid",
    "linear acceleration": r"linearbeschleunigung",
    "gravity": r"schwerkraft|erdbeschleunigung|pesanteur|zwaartekracht|grawitacja|гравитация",
    "acceleration": r"beschl\w*|acelera\w*|acelerometro|acel|versnelling\w*|przyspieszenie"
    r"|akcelero\w*|zrychleni|ivme\w*|ускорение|акселерометр",
    "linear": r"linea(re?[sr]?|ire|l)|linearni|liniowe|dogrusal|линеиное",
    "gyroscope": r"giro(sc\w*)?|zyroskop|jiroskop|rotacion|rotacao|rotazione|гироскоп",
    "angular": r"angulaire|angolare|katowa|угловая",
    "speed": r"geschwindigkeit|vitesse|velocidade?|velocita|snelheid|predkosc|rychlost|скорость",
    "angle": r"\w*winkel|angulo|angolo|hoek|угол",
    "magnetic": r"магнит\w*",
    "force": r"kraft|krafte|fuerza|forca|forza|kracht|sila|kuvvet|сила",
    "vertical force": r"vertikalkraft|normalkraft|gewichtskraft|bodenreaktionskraft",
    "total force": r"gesamtkraft",
    "weight": r"(korper)?gewicht|poids|peso",
    "total weight": r"gesamtgewicht",
    "total": r"gesamt|summe|totale|somme|suma",
    "vertical": r"vertikale?|verticale",
    "horizontal": r"horizontale|orizzontale",
    "left": r"links|linke[rs]?|gauche|izquierd[ao]|esquerd[ao]|sinistr[ao]",
    "right": r"rechts|rechte[rs]?|droite?|derech[ao]|direit[ao]|destr[ao]",
    "front": r"vorne?|avant|delanter[ao]",
    "back": r"hinten|arriere|traser[ao]",
    "position": r"posicion|posicao|posizione|lage",
    "cop": r"druck(mittel|schwer)punkt|kraftangriffspunkt|druckzentrum|cdp",
    "centre": r"centro",
    "latitude": r"breitengrad|breite|latitud|latitudine|breedtegraad|широта",
    "longitude": r"lae?nge(ngrad)?|longitud|longitudine|lengtegraad|долгота",
    "accuracy": r"genauigkeit|precision|precisao|precisione|exactitud|nauwkeurigheid|точность",
    "location": r"standort|ubicacion|localisation|localizacao|localizacion|locatie",
    "absolute": r"absolue?|absolut[ao]|assoluta|betrag|абсолютное",
    "without": r"ohne|sans|sem|senza|zonder|bez|без",
    "with": r"mit|avec|con",
    "device": r"gerat|dispositivo|appareil",
    "sensor": r"capteur|sensore",
    "raw data": r"rohdaten",
    "axis": r"achse|axe|eje|eixo|asse|ось",
}
#: Chinese, Japanese and Korean put no spaces between words. The longest match wins.
_SIGNS = {
    "time": "时间 時間 时刻 時刻 시간 タイムスタンプ",
    "date": "日期 日付",
    "device name": "设备名称 設備名稱 设备名 设备 設備",
    "address": "地址",
    "index": "序号",
    "acceleration": "加速度 加速计 가속도",
    "linear": "线性 線性 線形 直線 선형",
    "gravity": "重力 중력",
    "angular acceleration": "角加速度",
    "angular velocity": "角速度 각속도",
    "gyroscope": "陀螺 ジャイロ 자이로",
    "angle": "角度 航向角 欧拉角 姿态",
    "magnetic": "磁场 磁場 磁力 地磁気 磁気",
    "quaternion": "四元数",
    "position": "位移 位置",
    "temperature": "温度 溫度",
    "pressure": "气压 氣壓 気圧",
    "latitude": "纬度 緯度 위도",
    "longitude": "经度 經度 経度 경도",
    "speed": "速度 地速 속도",
    "cop": "压力中心 壓力中心 圧力中心 圧中心",
    "moment": "力矩",
    "force": "力",
    "weight": "重量 体重 體重",
    "vertical": "垂直 鉛直",
    "total": "总 總 合計",
    "left": "左",
    "right": "右",
    "absolute": "绝对 絕對 絶対",
    "axis": "轴 軸 축",
}
_BY_SIGNS = {signs: english for english, each in _SIGNS.items() for signs in each.split()}
_ANY_SIGNS = re.compile("|".join(sorted(_BY_SIGNS, key=len, reverse=True)))
_ANY_WORD = re.compile("|".join(f"(?P<w{n}>{words})" for n, words in enumerate(_WORDS.values())))
_ENGLISH = {f"w{n}": english for n, english in enumerate(_WORDS)}


def spaced_in_english(name: str) -> str:
    """With the words that have no spaces round them translated, and accents taken off."""
    if name.isascii():
        return name
    name = _ANY_SIGNS.sub(lambda found: f" {_BY_SIGNS[found[0]]} ", name)
    name = re.sub(r"[A-Za-z]+(?=[\u3040-\ud7ff])|[\u3040-\ud7ff](?=[A-Za-z])", r"\g<0> ", name)
    letters = unicodedata.normalize("NFKD", name.replace("ł", "l"))
    return "".join(letter for letter in letters if not unicodedata.combining(letter))


def in_english(word: str) -> list[str]:
    """A word in lower case and without accents. One that is not known stays as it is."""
    found = _ANY_WORD.fullmatch(word)
    return _ENGLISH[found.lastgroup].split() if found and found.lastgroup else [word]
