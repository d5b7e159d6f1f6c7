"""A language's words for numbers, units and currencies, from Unicode CLDR.

The two libraries that hold the data are imported when a text first needs them.
"""

import re
from collections.abc import Iterator, Mapping
from decimal import Decimal
from functools import cached_property
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from babel import Locale
    from unicode_rbnf import RbnfEngine

Patterns = Mapping[str, str]  # by plural category, with {0} for the number

_LOCALES = {"cmn": "zh", "pt": "pt_PT", "pt-br": "pt", "es-419": "es_419", "hyw": "hy"}
_RULES = {"cmn": "zh", "nb": "no", "pt": "pt_PT", "pt-br": "pt"}
_UNITS = {
    "concentr-percent": "%", "concentr-permille": "‰", "angle-degree": "° º",
    "temperature-celsius": "°C ºC °_C °С", "temperature-fahrenheit": "°F ºF °_F",
    "length-kilometer": "km", "length-meter": "m", "length-centimeter": "cm",
    "length-millimeter": "mm", "length-micrometer": "μm", "length-nanometer": "nm",
    "area-square-kilometer": "km²", "area-square-meter": "m²", "area-square-centimeter": "cm²",
    "volume-cubic-meter": "m³", "volume-cubic-centimeter": "cm³", "volume-liter": "l",
    "volume-deciliter": "dl", "volume-centiliter": "cl", "volume-milliliter": "ml mL",
    "mass-kilogram": "kg", "mass-gram": "g", "mass-milligram": "mg", "mass-microgram": "μg",
    "speed-kilometer-per-hour": "km/h", "speed-meter-per-second": "m/s",
    "acceleration-meter-per-square-second": "m/s²", "duration-minute": "min",
    "duration-millisecond": "ms", "duration-microsecond": "μs", "power-kilowatt": "kW",
    "power-megawatt": "MW", "energy-kilowatt-hour": "kWh", "energy-kilocalorie": "kcal",
    "frequency-hertz": "Hz", "frequency-kilohertz": "kHz", "frequency-megahertz": "MHz",
    "frequency-gigahertz": "GHz", "digital-megabyte": "MB", "digital-gigabyte": "GB",
    "digital-terabyte": "TB", "pressure-hectopascal": "hPa", "electric-ohm": "Ω",
}  # fmt: skip
_PERIODS = {"duration-hour": "h", "duration-second": "s", "duration-day": "d"}  # only in a rate
# Signs that people write anywhere. A locale's own use of one comes first.
_CURRENCIES = {
    "USD": "$ US$", "EUR": "€", "GBP": "£", "JPY": "¥", "CNY": "", "CHF": "", "RUB": "₽",
    "INR": "₹", "KRW": "₩", "TRY": "₺ TL", "UAH": "₴ грн", "ILS": "₪", "VND": "₫", "THB": "฿",
    "BRL": "R$", "PLN": "zł", "CZK": "Kč", "HUF": "", "SEK": "", "NOK": "", "DKK": "", "RON": "",
    "CAD": "CA$", "AUD": "A$", "NZD": "NZ$", "HKD": "HK$", "MXN": "MX$", "PHP": "₱", "NGN": "₦",
    "KZT": "₸", "GEL": "₾", "AZN": "₼",
}  # fmt: skip
# In these a currency's name is inflected for or linked to its country, and cannot stand alone.
_POSSESSIVE = ("tr", "az", "kk", "ky", "uz", "tk", "tt", "ba", "sw")


class Cldr:
    """Whatever CLDR lacks for the language is empty."""

    def __init__(self, code: str) -> None:
        self._code, self._bare = code, code.partition("-")[0]

    def _name(self, names: Mapping[str, str]) -> str:
        return names.get(self._code) or names.get(self._bare, self._bare)

    @cached_property
    def _locale(self) -> "Locale":
        from babel import Locale, localedata

        name = self._name(_LOCALES)
        return Locale.parse(name if localedata.exists(name) else "root")

    @cached_property
    def _engine(self) -> "RbnfEngine":
        from unicode_rbnf import RbnfEngine

        name = self._name(_RULES)
        is_known = name in RbnfEngine.get_supported_languages()
        engine = RbnfEngine.for_language(name) if is_known else RbnfEngine(name)
        # It takes the pattern for figures in "3:e" for the name of a rule set.
        engine.add_rule("0", "#;", "#,##0")
        return engine

    def _format(self, number: int, rules: str) -> str:
        from unicode_rbnf.engine import RbnfError

        if rules not in self._engine.rulesets:
            return ""
        try:
            text = self._engine.format_number(number, ruleset_names=[rules]).text
        except RbnfError:
            return ""
        return text.replace("\xad", "").replace("\u200b", " ")

    def spell(self, number: int, rules: str = "numbering") -> str:
        return self._format(number, f"spellout-{rules}")

    def ordinal(self, number: int, gender: str = "masculine") -> str:
        kinds = (
            f"ordinal-{gender}",
            "ordinal",
            "ordinal-common",
            "ordinal-reale",
            "ordinal-masculine",
        )
        return next(filter(None, (self.spell(number, kind) for kind in kinds)), "")

    def suffixed_ordinal(self, number: int, written: str) -> str:
        """The word, if this is how the language writes that ordinal: "3:e", "2n"."""
        for rules in sorted(name for name in self._engine.rulesets if "digits-ordinal" in name):
            if self._format(number, rules).replace("#", str(number)) == written:
                return self.ordinal(number, rules.removeprefix("digits-ordinal-"))
        return ""

    def _words_of_rule(self, kind: str) -> Iterator[str]:
        """The engine follows few rules for fractions, so their words are taken out of them."""
        from unicode_rbnf.engine import RbnfSpecialRule, TextRulePart

        for name, rules in self._engine.rulesets.items():
            rule = rules.special_rules.get(RbnfSpecialRule(kind))
            if rule and name.startswith(("spellout-cardinal", "spellout-numbering")):
                texts = [part.text for part in rule.parts if isinstance(part, TextRulePart)]
                if len(words := [text for text in texts if text.strip()]) == 1:
                    yield words[0].replace("\u200b", " ").replace("\xad", "").strip()

    @cached_property
    def minus(self) -> str:
        return next(self._words_of_rule("negative_number"), "")

    @cached_property
    def decimal_word(self) -> str:
        return next(self._words_of_rule("improper_fraction"), "")

    @cached_property
    def decimal_mark(self) -> str:
        return "," if self._locale.number_symbols["latn"]["decimal"] == "," else "."

    @cached_property
    def conjunction(self) -> str:
        """The word for "and"."""
        return str(self._locale.list_patterns["standard"]["2"]).format("", "").strip()

    def per(self, form: str) -> str:
        """The pattern for a rate, such as "{0} per hour" for "h"."""
        units = (unit for unit, forms in (_UNITS | _PERIODS).items() if form in forms.split())
        patterns = self._locale._data["unit_patterns"].get(next(units, ""), {}).get("long", {})
        if "/" not in patterns.get("per", "/") or "other" not in patterns:
            return str(patterns.get("per", ""))
        name = patterns.get("one", patterns["other"]).replace("{0}", "").strip()
        rate = self._locale._data["compound_unit_patterns"].get("per", {}).get("long", {})
        return str(rate.get("compound", "")).replace("{1}", name)

    @cached_property
    def months(self) -> list[str]:
        """As they stand in a date."""
        return [self._locale.months["format"]["wide"][month] for month in range(1, 13)]

    @cached_property
    def weekdays(self) -> list[str]:
        return list(self._locale.days["format"]["wide"].values())

    @cached_property
    def scales(self) -> set[str]:
        """Every form of "thousand", "million" and so on."""
        formats = self._locale.compact_decimal_formats.get("long", {})
        patterns = (each.pattern for sizes in formats.values() for each in sizes.values())
        return set(filter(str.isalpha, (pattern.strip("0 \xa0") for pattern in patterns)))

    def counted(self, patterns: Patterns, number: Decimal) -> str:
        """The pattern that agrees with the number."""
        return patterns.get(self._locale.plural_form(number)) or patterns["other"]

    @cached_property
    def units(self) -> dict[str, Patterns]:
        """By written form, where _ is an optional space."""
        found: dict[str, Patterns] = {}
        for unit, forms in _UNITS.items():
            # Babel's public functions would put figures in place of {0}.
            lengths = self._locale._data["unit_patterns"].get(unit, {})
            if "other" not in (patterns := lengths.get("long", {})):
                continue
            own = lengths.get("short", {}).get("other", "").replace("{0}", "").strip()
            # A lone letter is too often something else, such as "г." for a year.
            is_clear = not own.isascii() and " " not in own and (len(own) > 1 or own in "мл")
            found |= {form: dict(patterns) for form in (*forms.split(), *[own] * is_clear)}
        return found

    @cached_property
    def _home(self) -> tuple[str, str]:
        """The country where most of the language's speakers live, and its currency."""
        from babel.core import get_global, parse_locale
        from babel.numbers import get_territory_currencies

        likely = get_global("likely_subtags").get(self._locale.language)
        country = self._locale.territory or (likely and parse_locale(likely)[1]) or ""
        return country, next(iter(get_territory_currencies(country)), "")

    def _without_country(self, name: str) -> str:
        """At home, "reais brasileiros" are "reais"."""
        locale = self._locale
        names = (locale.territories.get(self._home[0]), locale.languages.get(locale.language))
        words = " ".join(filter(None, names)).lower().split()
        stems = tuple(word[:3] for word in words if self._bare not in _POSSESSIVE)
        return " ".join(word for word in name.split() if not word.lower().startswith(stems)) or name

    @cached_property
    def currencies(self) -> dict[str, Patterns]:
        """By sign or ISO code."""
        locale, home = self._locale, self._home[1]
        codes = {form: code for code, forms in _CURRENCIES.items() for form in forms.split()}
        for code in filter(None, [*_CURRENCIES, home]):
            own = re.sub("[\u200e\u200f]", "", locale.currency_symbols.get(code, code)).rstrip(".")
            codes |= {code: code, own.replace("￥", "¥"): code}
        found: dict[str, Patterns] = {}
        for form, code in codes.items():
            if plain := locale.currencies.get(code):
                names = {"other": plain, **locale._data["currency_names_plural"].get(code, {})}
                found[form] = {
                    count: "{0} " + (self._without_country(name) if code == home else name)
                    for count, name in names.items()
                }
        return found
