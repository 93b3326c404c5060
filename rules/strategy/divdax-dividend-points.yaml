# yaml-language-server: $schema=../../schemas/methodology.schema.json
id: divdax-dividend-points
name: DivDAX Dividend Points
summary: The dividends that the members of the DivDAX have paid since December, in index points.
extends: blocks/dividend-points
base: {date: 1999-09-20, level: 0}
inputs:
  DP: {index: divdax}
variants:
  tr-eur: {isin: DE000A0X7KL8, alpha: G73K}
