"""The bands of common radios, in MHz."""

import re
from typing import NamedTuple

from synth.errors import InputError, choose
from synth.quantities.units import plain

_RADIOS = {
    # The ISM band, as blefyi.com's glossary and interfacebus.com give it for Bluetooth.
    "ble": (2400, 2483.5),
    "bluetooth": (2400, 2483.5),
    # Linux's wireless-regdb, for Brazil and the United States.
    "wifi-2.4ghz": (2400, 2483.5),
    "wifi-5ghz": (5150, 5850),
    "wifi-6ghz": (5925, 7125),
    # The carrier of ISO 14443 and 15693, 13.56 MHz within 7 kHz, as tags' descriptions quote it.
    "nfc": (13.553, 13.567),
    # The plans' full names in the LoRaWAN 1.0.3 Regional Parameters, section 2.1.
    "eu868": (863, 870),
    "us915": (902, 928),
    "au915": (915, 928),
    "cn470": (470, 510),
    "cn779": (779, 787),
    "in865": (865, 867),
    "ru864": (864, 870),
    # What Semtech's LoRaMac-node allows. Korea's channels are 0.2 apart, from 920.9 to 923.3.
    "as923": (915, 928),
    "kr920": (920.8, 923.4),
    # The ISM band, as pull request 39 of Adafruit's TinyLoRa quotes it for this plan.
    "eu433": (433.05, 434.79),
    # About the carriers in Wikipedia's "Global Positioning System": 1575.42, 1227.6 and 1176.45.
    # The widths are second-hand: 20.46 from IS-GPS-200, 3.3.1.1; and for L5 the 24 of a public list
    # of satellites' emissions, which is also what NavIC's ICD is quoted as giving on that carrier.
    "gps-l1": (1565.19, 1585.65),
    "gps-l2": (1217.37, 1237.83),
    "gps-l5": (1164.45, 1188.45),
}
RADIO_NAMES = tuple(_RADIOS)
_REMARKS = {
    "gps-l1": "The C/A code alone needs only 1574.4-1576.5MHz.",
    "nfc": "That is the carrier alone, without the sidebands of its data.",
    "as923": "That covers all of its countries; each uses a part.",
    "wifi-6ghz": "That is the 6 GHz band of Wi-Fi 6E; some countries allow only a part.",
}

# 3GPP TS 36.101, table 5.5-1, from two public transcriptions that agree, and checked against
# srsRAN's phy_common.c as far as that goes. It differs only in band 22, which it has 10 MHz lower.
# The uplink's edges, then the downlink's.
_PAIRED = {
    1: (1920, 1980, 2110, 2170),
    2: (1850, 1910, 1930, 1990),
    3: (1710, 1785, 1805, 1880),
    4: (1710, 1755, 2110, 2155),
    5: (824, 849, 869, 894),
    6: (830, 840, 875, 885),
    7: (2500, 2570, 2620, 2690),
    8: (880, 915, 925, 960),
    9: (1749.9, 1784.9, 1844.9, 1879.9),
    10: (1710, 1770, 2110, 2170),
    11: (1427.9, 1447.9, 1475.9, 1495.9),
    12: (699, 716, 729, 746),
    13: (777, 787, 746, 756),
    14: (788, 798, 758, 768),
    17: (704, 716, 734, 746),
    18: (815, 830, 860, 875),
    19: (830, 845, 875, 890),
    20: (832, 862, 791, 821),
    21: (1447.9, 1462.9, 1495.9, 1510.9),
    22: (3410, 3490, 3510, 3590),
    23: (2000, 2020, 2180, 2200),
    24: (1626.5, 1660.5, 1525, 1559),
    25: (1850, 1915, 1930, 1995),
    26: (814, 849, 859, 894),
    27: (807, 824, 852, 869),
    28: (703, 748, 758, 803),
    30: (2305, 2315, 2350, 2360),
    31: (452.5, 457.5, 462.5, 467.5),
    65: (1920, 2010, 2110, 2200),
    66: (1710, 1780, 2110, 2200),
    68: (698, 728, 753, 783),
    70: (1695, 1710, 1995, 2020),
    71: (663, 698, 617, 652),
    72: (451, 456, 461, 466),
    73: (450, 455, 460, 465),
    74: (1427, 1470, 1475, 1518),
    85: (698, 716, 728, 746),
    87: (410, 415, 420, 425),
    88: (412, 417, 422, 427),
    103: (787, 788, 757, 758),
    106: (896, 901, 935, 940),
}
# Both directions take turns in these.
_SHARED = {
    33: (1900, 1920),
    34: (2010, 2025),
    35: (1850, 1910),
    36: (1930, 1990),
    37: (1910, 1930),
    38: (2570, 2620),
    39: (1880, 1920),
    40: (2300, 2400),
    41: (2496, 2690),
    42: (3400, 3600),
    43: (3600, 3800),
    44: (703, 803),
    45: (1447, 1467),
    46: (5150, 5925),
    47: (5855, 5925),
    48: (3550, 3700),
    49: (3550, 3700),
    50: (1432, 1517),
    51: (1427, 1432),
    52: (3300, 3400),
    53: (2483.5, 2495),
    54: (1670, 1675),
}
_DOWNLINK_ONLY = {
    29: (717, 728),
    32: (1452, 1496),
    67: (738, 758),
    69: (2570, 2620),
    75: (1432, 1517),
    76: (1427, 1432),
}

_LTE = re.compile(r"(?:lte-?(?:b|band)?|b)-?(\d{1,3})-?(ul|dl)?")
_WIFI = re.compile(r"wi-?fi-?(2\.4|5|6)-?(?:g|ghz|(?<=6)e)?")
# Text that starts so is meant as one of these names, whether or not it is one.
_MEANT = re.compile(r"bl[eu]|wi-?fi|nfc|gps|lora|(eu|us|au|cn|in|ru|as|kr)-?\d")


class Radio(NamedTuple):
    """A band by its usual name, with what its user should know of it."""

    name: str
    low: float
    high: float
    remark: str = ""


def radio_band(text: str) -> Radio | None:
    """From such as `eu868`, `Wi-Fi 5 GHz` or `b20`; None if the text is of another kind."""
    word = re.sub(r"[\s_-]+", "-", plain(text)[:40]).replace(",", ".")
    if found := _LTE.fullmatch(word):
        return _lte(int(found[1]), found[2])
    if word.startswith("lte"):
        raise InputError(
            f"cannot read the LTE band {text!r}; give one number, like lte-20 or lte-20-ul."
        )
    if not _MEANT.match(word):
        return None
    if found := _WIFI.fullmatch(word):
        word = f"wifi-{found[1]}ghz"
    bare = re.sub(r"^lora(wan)?(?=-?[a-z]{2}-?\d)|-", "", word)
    name = next((each for each in _RADIOS if each.replace("-", "") == bare), word)
    name = choose(name, _RADIOS, "band name")
    return Radio(name, *_RADIOS[name], _REMARKS.get(name, ""))


def _lte(number: int, link: str | None) -> Radio:
    name = f"lte-{number}" + (f"-{link}" if link else "")
    if edges := _PAIRED.get(number):
        if link:
            return Radio(name, *(edges[:2] if link == "ul" else edges[2:]))
        remark = (
            f"That spans uplink, downlink and the gap; {name}-ul and {name}-dl give each alone."
        )
        return Radio(name, min(edges), max(edges), remark)
    if number in _DOWNLINK_ONLY and link == "ul":
        raise InputError(f"LTE band {number} has no uplink; give lte-{number} for its downlink.")
    if single := _SHARED.get(number) or _DOWNLINK_ONLY.get(number):
        return Radio(name, *single)
    known = ", ".join(map(str, sorted({*_PAIRED, *_SHARED, *_DOWNLINK_ONLY})))
    raise InputError(f"LTE band {number} is not known; give its edges, or one of {known}.")
