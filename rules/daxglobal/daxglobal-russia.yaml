# yaml-language-server: $schema=../../schemas/methodology.schema.json
id: daxglobal-russia
name: DAXglobal Russia
summary: The 30 most liquid depositary receipts of Russian companies, weighted by market value.
extends: blocks/daxglobal-receipts
source: {section: "2.4"}
base: {date: 2001-12-31, level: 100}
variants:
  pr-eur: {isin: DE000A0C4CW4, alpha: D2AC}
  tr-eur: {isin: DE000A0C4CX2, alpha: D2AD}
  pr-usd: {isin: DE000A0C4CY0, alpha: D2AE}
  tr-usd: {isin: DE000A0C4CZ7, alpha: D2AF}
  pr-gbp: {isin: DE000A0C4C09, alpha: D2AG}
  tr-gbp: {isin: DE000A0C4C17, alpha: D2AH}

parameters:
  home: {value: RU, about: The country of the companies.}
  exchanges: {value: [XLON, XNYS], about: The exchanges on which the receipts are traded., section: "2.4"}

selection: {section: "2.4", take: 30}

weighting:
  caps: [{each: company, limit: 10%, section: "3.3.1"}]
