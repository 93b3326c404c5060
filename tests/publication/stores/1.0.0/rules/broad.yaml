id: broad
extends: blocks/divisor
base: {date: 2021-03-01, level: 1000}
variants: {tr-eur: {}, pr-usd: {}}
selection: {rank: [free_float_value desc], take: 7}
weighting: {by: free_float_value, count: shares}
