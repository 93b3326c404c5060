"""The ISO 3166 codes of the countries that funds' holdings name in English or German."""

from indexsmith.readers.texts import letters

_NAMES = {
    "AE": "United Arab Emirates, Vereinigte Arabische Emirate",
    "AR": "Argentina, Argentinien",
    "AT": "Austria, Österreich",
    "AU": "Australia, Australien",
    "BE": "Belgium, Belgien",
    "BM": "Bermuda",
    "BR": "Brazil, Brasilien",
    "CA": "Canada, Kanada",
    "CH": "Switzerland, Schweiz",
    "CL": "Chile",
    "CN": "China",
    "CO": "Colombia, Kolumbien",
    "CZ": "Czech Republic, Czechia, Tschechien, Tschechische Republik",
    "DE": "Germany, Deutschland",
    "DK": "Denmark, Dänemark",
    "EG": "Egypt, Ägypten",
    "ES": "Spain, Spanien",
    "FI": "Finland, Finnland",
    "FR": "France, Frankreich",
    "GB": "United Kingdom, Great Britain, UK, Vereinigtes Königreich, Großbritannien",
    "GR": "Greece, Griechenland",
    "HK": "Hong Kong",
    "HU": "Hungary, Ungarn",
    "ID": "Indonesia, Indonesien",
    "IE": "Ireland, Irland",
    "IL": "Israel",
    "IN": "India, Indien",
    "IT": "Italy, Italien",
    "JE": "Jersey",
    "JP": "Japan",
    "KR": "South Korea, Korea (South), Korea, Südkorea",
    "KW": "Kuwait",
    "KY": "Cayman Islands, Kaimaninseln",
    "LU": "Luxembourg, Luxemburg",
    "MX": "Mexico, Mexiko",
    "MY": "Malaysia",
    "NL": "Netherlands, Niederlande",
    "NO": "Norway, Norwegen",
    "NZ": "New Zealand, Neuseeland",
    "PE": "Peru",
    "PH": "Philippines, Philippinen",
    "PL": "Poland, Polen",
    "PT": "Portugal",
    "QA": "Qatar, Katar",
    "RU": "Russia, Russian Federation, Russland",
    "SA": "Saudi Arabia, Saudi-Arabien",
    "SE": "Sweden, Schweden",
    "SG": "Singapore, Singapur",
    "TH": "Thailand",
    "TR": "Turkey, Türkiye, Türkei",
    "TW": "Taiwan",
    "US": "United States, United States of America, USA, Vereinigte Staaten, Vereinigte Staaten von Amerika",
    "ZA": "South Africa, Südafrika",
}
_CODES = {letters(name): code for code, names in _NAMES.items() for name in names.split(",")}


def country_code(text: str) -> str:
    """Nothing for a name that is not known."""
    is_code = len(text) == 2 and text.isalpha() and text.isupper()
    return _CODES.get(letters(text), text if is_code else "")
