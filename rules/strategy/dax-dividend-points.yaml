# yaml-language-server: $schema=../../schemas/methodology.schema.json
id: dax-dividend-points
name: DAX Dividend Points
summary: The dividends that the members of the DAX have paid since December, in index points.
extends: blocks/dividend-points
base: {date: 1987-12-30, level: 0}
inputs:
  DP: {index: dax}
variants:
  tr-eur: {isin: DE000A0XXAL9, alpha: 1MZB}
