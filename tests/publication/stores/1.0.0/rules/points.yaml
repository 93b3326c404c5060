id: points
extends: blocks/dividend-points
base: {date: 2021-03-01, level: 0}
variants: {tr-eur: {}}
inputs: {DP: {index: six}}
