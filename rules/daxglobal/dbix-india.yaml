# yaml-language-server: $schema=../../schemas/methodology.schema.json
id: dbix-india
name: DBIX Deutsche Börse India Index
summary: The 25 most liquid depositary receipts of Indian companies, weighted by market value.
extends: blocks/daxglobal-receipts
source: {section: "2.1"}
base: {date: 2002-03-15, level: 100}
variants:
  pr-eur: {isin: DE000A0C4CC6, alpha: D1AT}
  tr-eur: {isin: DE000A0C4CB8, alpha: D1AS}
  pr-usd: {isin: DE000A0C4CE2, alpha: D1AV}
  tr-usd: {isin: DE000A0C4CD4, alpha: D1AU}
  pr-gbp: {isin: DE000A0C4CH5, alpha: D1AY}
  tr-gbp: {isin: DE000A0C4CG7, alpha: D1AX}  # the ISIN is repaired by its check digit, and unconfirmed

parameters:
  home: {value: IN, about: The country of the companies.}
  exchanges: {value: [XNYS, XNAS, XLON], about: The exchanges on which the receipts are traded., section: "1.1"}

selection: {section: "2.1", take: 25}

weighting:
  caps: [{each: company, limit: 15%, section: "3.3.1"}]
