# yaml-language-server: $schema=../../schemas/calendar.schema.json
id: xtse
name: Toronto Stock Exchange
exchange: XTSE
valid: {from: 2005-01-01, to: 2035-12-31}
