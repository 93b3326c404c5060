# yaml-language-server: $schema=../../schemas/calendar.schema.json
id: xfra
name: Frankfurt Stock Exchange
exchange: XFRA
valid: {from: 2005-01-01, to: 2035-12-31}
