id: spread
kind: derived
calendar: xetra
base: {date: 2021-03-01, level: 100}
variants: {tr-eur: {}}
inputs: {X: {series: X}, Y: {series: Y}}
level: {formula: X - Y}
