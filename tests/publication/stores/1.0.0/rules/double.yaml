id: double
kind: derived
calendar: xetra
base: {date: 2021-03-01, level: 100}
variants: {tr-eur: {}}
inputs: {U: {index: six}}
state: {I: {start: level}, V: {start: U}}
level: {formula: I * (1 + 2 * (U / V - 1))}
triggers: {close: {set: {I: level, V: U}}}
