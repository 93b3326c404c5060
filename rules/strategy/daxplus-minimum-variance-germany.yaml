# yaml-language-server: $schema=../../schemas/methodology.schema.json
id: daxplus-minimum-variance-germany
name: DAXplus Minimum Variance Germany
summary: The members of the DAX, weighted so that the portfolio's variance is as low as it can be.
extends: blocks/optimised-dax
source: {section: "2.7"}
variants:
  tr-eur: {isin: DE000A0METN8, alpha: XEFN}
  pr-eur: {isin: DE000A0METM0, alpha: XEFM}
  tr-usd: {isin: DE000A0MET03, alpha: XEFO}
  pr-usd: {isin: DE000A0METZ2, alpha: XEFZ}
  tr-gbp: {isin: DE000A0MEUC9, alpha: XEGC}
  pr-gbp: {isin: DE000A0MEUB1, alpha: XEGB}

weighting:
  optimise:
    minimise: variance(x)
